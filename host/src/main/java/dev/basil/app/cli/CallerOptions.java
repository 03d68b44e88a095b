package dev.basil.app.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.identity.account.Account;
import dev.basil.model.access.Caller;
import dev.basil.util.text.Json;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that tell a command which caller to act as. */
final class CallerOptions {
    @Option(names = "--sub", description = "The caller's id, when it is no account's.")
    @Nullable
    String subject;

    @Option(
            names = "--role",
            description = "Default: the account's role, or user. With anon or service_role the caller is nobody.")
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

    boolean isNobody() {
        return Caller.ANON.equals(role) || Caller.SERVICE.equals(role);
    }

    boolean isEmpty() {
        return subject == null && role == null && email == null && extra.isEmpty();
    }

    /**
     * Returns the account's claims, overridden by these options. Without an account it starts from a user called
     * {@code dev}, or from no claims for the anonymous and service roles.
     */
    ObjectNode claims(@Nullable Account account) {
        ObjectNode claims = account != null
                ? account.tokenClaims()
                : isNobody() ? Json.object() : Json.object().put("sub", "dev").put("role", Caller.USER);
        Optional.ofNullable(subject).ifPresent(id -> claims.put("sub", id));
        Optional.ofNullable(email).ifPresent(address -> claims.put("email", address));
        Optional.ofNullable(role).ifPresent(chosen -> claims.put("role", chosen));
        extra.forEach((claim, value) -> claims.set(claim, Json.tryParse(value).orElse(TextNode.valueOf(value))));
        return claims;
    }
}
