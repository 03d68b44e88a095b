package dev.basil.identity.account;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.text.Json;

/**
 * A user who can sign in.
 *
 * @param claims attributes that admins have set, which access rules may rely on
 * @param metadata attributes that the user has set, which access rules never see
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

    /** Returns the claims to put in an access token for this account. */
    public ObjectNode tokenClaims() {
        return claims.<ObjectNode>deepCopy().put("sub", id).put("email", email).put("role", role);
    }
}
