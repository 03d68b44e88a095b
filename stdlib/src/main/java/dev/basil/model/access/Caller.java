package dev.basil.model.access;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.MissingNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.util.text.Json;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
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
    private static final String HASURA = "x-hasura-";

    public static final Caller ANONYMOUS = new Caller(null, null, ANON, Json.object());

    /** Without a subject a token is anonymous, whatever role it names, unless that is the service role. */
    public static Caller of(JsonNode claims) {
        JsonNode subject = claims.path("sub");
        String role = claims.path("role").isTextual() ? claims.path("role").textValue() : USER;
        if (!(subject.isTextual() || subject.isNumber()) || subject.asText().isEmpty()) {
            return new Caller(null, null, role.equals(SERVICE) ? SERVICE : ANON, claims);
        }
        return new Caller(subject.asText(), claims.path("email").textValue(), role, claims);
    }

    /**
     * A claim by its name, by a path with dots, or by the name of a Hasura session variable. Empty when the token lacks
     * it, or holds null there.
     */
    public Optional<JsonNode> claim(String name) {
        JsonNode value = switch (name) {
            case "sub", "x-hasura-user-id" -> Json.object().put("id", id).path("id");
            case "role", "x-hasura-role" -> TextNode.valueOf(role);
            default ->
                name.startsWith(HASURA)
                        ? sessionVariable(name)
                        : claims.has(name) ? claims.path(name) : claims.at("/" + name.replace('.', '/'));
        };
        return Optional.of(value).filter(found -> !found.isNull() && !found.isMissingNode());
    }

    /** {@code X-Hasura-Tenant-Id} is that claim in Hasura's namespace or outside it, or else {@code tenant_id}. */
    private JsonNode sessionVariable(String name) {
        String plain = name.substring(HASURA.length()).replace("-", "");
        return Stream.concat(claims.path("https://hasura.io/jwt/claims").propertyStream(), claims.propertyStream())
                .filter(claim -> claim.getKey().equalsIgnoreCase(name)
                        || claim.getKey().replaceAll("[-_]", "").equalsIgnoreCase(plain))
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(MissingNode.getInstance());
    }

    /** Somebody of whom only the role is known, and whether they have signed in. */
    public Caller ofRole() {
        return new Caller(id == null ? null : "", null, role, ANONYMOUS.claims);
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
