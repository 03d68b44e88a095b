package dev.basil.admin;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.grant.StoredPermissions;
import dev.basil.http.Response;
import dev.basil.route.Call;
import dev.basil.route.Route;
import dev.basil.text.Json;
import java.util.List;
import java.util.Map;

/** Stored permissions. */
record PermissionRoutes(StoredPermissions permissions) {
    List<Route> routes() {
        return List.of(
                AdminRoutes.route(
                        "permissions",
                        Map.of(
                                "GET",
                                        call -> Response.json(
                                                200, Json.array().addAll(permissions.list(call.session()))),
                                "POST",
                                        call -> Response.json(
                                                201,
                                                permissions.put(
                                                        call.session(),
                                                        call.model(),
                                                        null,
                                                        call.request().body().data())))),
                AdminRoutes.route(
                        "permissions/:id",
                        Map.of(
                                "GET", call -> Response.json(200, stored(call)),
                                "PUT", call -> change(call, stored(call).retain("table", "role", "action")),
                                "PATCH", call -> change(call, stored(call)),
                                "DELETE", this::delete)));
    }

    private Response change(Call call, ObjectNode kept) {
        JsonNode body = call.request().body().data();
        return Response.json(
                200,
                permissions.put(
                        call.session(),
                        call.model(),
                        call.param("id"),
                        body instanceof ObjectNode changes ? kept.setAll(changes) : body));
    }

    private Response delete(Call call) {
        permissions.delete(call.session(), call.param("id"));
        return Response.empty(204);
    }

    private ObjectNode stored(Call call) {
        return permissions.get(call.session(), call.param("id"));
    }
}
