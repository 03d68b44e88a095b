package dev.basil.api.admin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.identity.grant.PermissionCheck;
import dev.basil.identity.grant.StoredPermissions;
import dev.basil.model.Model;
import dev.basil.runtime.site.LiveSite;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.Preconditions;
import dev.basil.web.route.Route;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/** Admin routes that manage stored permissions. A write is refused if it states a version other than the stored one. */
record PermissionRoutes(LiveSite sites, StoredPermissions permissions) {
    private static final String NOUN = "permission";

    List<Route> routes() {
        return List.of(
                AdminRoutes.route("permissions", Map.of("GET", this::list, "POST", this::create)),
                AdminRoutes.route("permissions/problems", Map.of("GET", this::problems)),
                AdminRoutes.route(
                        "permissions/:id",
                        Map.of(
                                "GET", call -> new Preconditions(call.request()).tagged(200, stored(call)),
                                "PUT", call -> change(call, stored -> stored.retain("table", "role", "action")),
                                "PATCH", call -> change(call, stored -> stored),
                                "DELETE", this::delete)));
    }

    private Response list(Call call) {
        return Response.json(200, Json.array().addAll(permissions.list(call.session())));
    }

    /**
     * Lists the stored permissions that are invalid. A permission may have been stored before roles were validated, or
     * a module may have changed its table since.
     */
    private Response problems(Call call) {
        PermissionCheck check = new PermissionCheck(call.session(), call.model());
        ArrayNode problems = Json.array();
        for (ObjectNode stored : permissions.list(call.session())) {
            check.problem(permissions.parse(stored))
                    .ifPresent(problem -> problems.addObject()
                            .put("id", stored.path("id").asText())
                            .put("message", problem));
        }
        return Response.json(200, problems);
    }

    private Response create(Call call) {
        Preconditions preconditions = new Preconditions(call.request());
        JsonNode body = call.request().body().data();
        return preconditions.tagged(201, writing(call, model -> {
            ObjectNode definition = permissions.verified(call.session(), model, body);
            preconditions.checkDocument(NOUN, permissions.findSameTarget(call.session(), definition));
            return permissions.put(call.session(), null, definition);
        }));
    }

    /**
     * Updates a stored permission from the request's body.
     *
     * @param kept selects the part of the stored permission to keep; the body's keys are then merged over it
     */
    private Response change(Call call, UnaryOperator<ObjectNode> kept) {
        Preconditions preconditions = new Preconditions(call.request());
        JsonNode body = call.request().body().data();
        String id = call.param("id");
        return preconditions.tagged(200, writing(call, model -> {
            ObjectNode stored = requireExpectedVersion(call);
            ObjectNode definition = permissions.verified(
                    call.session(),
                    model,
                    body instanceof ObjectNode changes ? kept.apply(stored).setAll(changes) : body);
            if (preconditions.arePresent()
                    && permissions
                            .findSameTarget(call.session(), definition)
                            .filter(other -> !other.path("id").asText().equals(id))
                            .isPresent()) {
                throw ErrorCode.CONFLICT.failure(
                        "Another permission has that table, role and action. Change or delete that one.");
            }
            return permissions.put(call.session(), id, definition);
        }));
    }

    /** The request may have waited for a change to an entity, so the work is given the tables as they are now. */
    private ObjectNode writing(Call call, Function<Model, ObjectNode> work) {
        return sites.withModel(model -> permissions.changing(call.session(), () -> work.apply(model)));
    }

    private Response delete(Call call) {
        permissions.changing(
                call.session(),
                () -> permissions.delete(
                        call.session(), requireExpectedVersion(call).path("id").asText()));
        return Response.empty(204);
    }

    /** Returns the stored permission, or throws 412 if it is not the version that the request expects. */
    private ObjectNode requireExpectedVersion(Call call) {
        ObjectNode stored = stored(call);
        new Preconditions(call.request()).checkDocument(NOUN, Optional.of(stored));
        return stored;
    }

    private ObjectNode stored(Call call) {
        return permissions.get(call.session(), call.param("id"));
    }
}
