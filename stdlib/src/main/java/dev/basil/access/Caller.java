package dev.basil.access;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.text.Json;
import java.util.Collection;
import org.jspecify.annotations.Nullable;

/**
 * Whoever made a request, as their verified token describes them.
 *
 * @param id null for an anonymous caller and for the service role
 */
public record Caller(@Nullable String id, @Nullable String email, String role, JsonNode claims) {
    public static final String ADMIN = "admin";
    public static final String USER = "user";
    public static final String ANON = "anon";
    public static final String SERVICE = "service_role";
    public static final Caller ANONYMOUS = new Caller(null, null, ANON, Json.object());

    /** Basil itself and the site's top-level code, which pass every gate and rule. */
    public static final Caller SYSTEM = new Caller(null, null, SERVICE, Json.object());

    /** Without a subject a token is anonymous, whatever role it names, unless that is the service role. */
    public static Caller of(JsonNode claims) {
        JsonNode subject = claims.path("sub");
        String role = claims.path("role").isTextual() ? claims.path("role").textValue() : USER;
        if (!(subject.isTextual() || subject.isNumber()) || subject.asText().isEmpty()) {
            return new Caller(null, null, role.equals(SERVICE) ? SERVICE : ANON, claims);
        }
        return new Caller(subject.asText(), claims.path("email").textValue(), role, claims);
    }

    public boolean isService() {
        return role.equals(SERVICE);
    }

    public boolean isAnonymous() {
        return id == null && !isService();
    }

    public boolean hasRole(Collection<String> roles) {
        return !isAnonymous() && roles.contains(role);
    }
}
