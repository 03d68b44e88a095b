package dev.basil.app.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.app.config.Config;
import dev.basil.app.config.SigningSecret;
import dev.basil.app.server.Basil;
import dev.basil.identity.account.Accounts;
import dev.basil.identity.account.Tokens;
import dev.basil.platform.config.Mode;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "token",
        description =
                "Print an access token for trying routes with curl, or with --role anon or service_role, a key for a Supabase client.")
final class TokenCommand extends SiteCommand {
    private static final Duration KEY_LIFETIME = Duration.ofDays(3650);

    @Parameters(arity = "0..1", paramLabel = "USER", description = "The email address or id of an account to act as.")
    @Nullable
    String user;

    @Mixin
    CallerOptions caller;

    @Option(
            names = "--ttl",
            paramLabel = "TIME",
            description = "How long it lasts, such as 30m or 7d (default: auth.access_ttl, or ten years for a key).")
    @Nullable
    String lifetime;

    @Override
    public void run() {
        Config config = config();
        String name = user;
        ObjectNode claims = caller.claims(name == null ? null : inSession(session -> new Accounts(session).get(name)));
        if (name != null && caller.isEmpty()) {
            claims.put(Tokens.SIGN_IN_CLAIM, "");
        }
        Duration time = lifetime != null
                ? duration("--ttl", lifetime)
                : caller.isNobody() ? KEY_LIFETIME : config.auth().tokens().accessTime();
        out().println(Basil.tokens(config, SigningSecret.of(config, Mode.DEV)).sign(claims, time));
    }
}
