package dev.basil.account;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.text.Json;

/** A user who can sign in. */
public record Account(String id, String email, String role, String createdAt) {
    public ObjectNode toJson() {
        return Json.object().put("id", id).put("email", email).put("role", role).put("created_at", createdAt);
    }
}
