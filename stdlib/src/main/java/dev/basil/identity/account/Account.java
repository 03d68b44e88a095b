package dev.basil.identity.account;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.text.Json;

/**
 * A user who can sign in.
 *
 * @param claims what admins have said of them, which rules may rely on
 * @param metadata what they have said of themselves, which no rule sees
 */
public record Account(String id, String email, String role, JsonNode claims, JsonNode metadata, String createdAt) {
    static Account of(JsonNode row) {
        return new Account(
                row.path("id").asText(),
                row.path("email").asText(),
                row.path("role").asText(),
                Json.parse(row.path("claims").asText()),
                Json.parse(row.path("metadata").asText()),
                row.path("created_at").asText());
    }

    public ObjectNode toJson() {
        return Json.object()
                .put("id", id)
                .put("email", email)
                .put("role", role)
                .put("created_at", createdAt)
                .set("claims", claims);
    }

    /** What a token says of the account. */
    public ObjectNode tokenClaims() {
        return claims.<ObjectNode>deepCopy().put("sub", id).put("email", email).put("role", role);
    }
}
