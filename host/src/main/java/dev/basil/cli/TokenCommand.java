package dev.basil.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.access.Caller;
import dev.basil.account.Account;
import dev.basil.account.Accounts;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.config.SigningSecret;
import dev.basil.error.ErrorCode;
import dev.basil.server.Basil;
import dev.basil.text.Json;
import dev.basil.text.Quantities;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "token", description = "Print an access token, for trying routes with curl.")
final class TokenCommand extends SiteCommand {
    @Parameters(arity = "0..1", paramLabel = "USER", description = "The email address or id of an account to act as.")
    @Nullable
    String user;

    @Option(names = "--sub", description = "The caller's id, when it is no account's (default: dev).")
    @Nullable
    String subject;

    @Option(
            names = "--role",
            description = "Default: the account's role, or user. With anon or service_role the token names nobody.")
    @Nullable
    String role;

    @Option(names = "--email", description = "The caller's email address.")
    @Nullable
    String email;

    @Option(
            names = "--claim",
            paramLabel = "NAME=VALUE",
            description = "A further claim. A value that is JSON is taken as JSON.")
    Map<String, String> extra = new LinkedHashMap<>();

    @Option(
            names = "--ttl",
            paramLabel = "TIME",
            description = "How long it lasts, such as 30m or 7d (default: auth.access_ttl).")
    @Nullable
    String lifetime;

    @Override
    public void run() {
        Config config = config();
        boolean nobody = Caller.ANON.equals(role) || Caller.SERVICE.equals(role);
        ObjectNode claims =
                nobody ? Json.object() : Json.object().put("sub", "dev").put("role", Caller.USER);
        String name = user;
        if (name != null) {
            withSession(session -> {
                Account account = new Accounts(session).get(name);
                claims.put("sub", account.id()).put("email", account.email()).put("role", account.role());
            });
        }
        Optional.ofNullable(subject).ifPresent(id -> claims.put("sub", id));
        Optional.ofNullable(email).ifPresent(address -> claims.put("email", address));
        Optional.ofNullable(role).ifPresent(chosen -> claims.put("role", chosen));
        extra.forEach((claim, value) -> claims.set(claim, Json.tryParse(value).orElse(TextNode.valueOf(value))));
        Duration time = lifetime == null
                ? config.auth().accessTime()
                : Quantities.duration(lifetime)
                        .orElseThrow(() -> ErrorCode.SITE.failure("--ttl must be a duration such as 30m or 7d"));
        out().println(Basil.tokens(config, SigningSecret.of(config, Mode.DEV)).sign(claims, time));
    }
}
