package dev.basil.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.config.Config;
import dev.basil.database.Changes;
import dev.basil.entity.Entities;
import dev.basil.entity.Entity;
import dev.basil.entity.EntityModule;
import dev.basil.error.ErrorCode;
import dev.basil.grant.StoredPermissions;
import dev.basil.http.Response;
import dev.basil.route.Call;
import dev.basil.route.Route;
import dev.basil.site.LiveSite;
import dev.basil.text.Json;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;

/** Entities. A change is served by this node before it is answered, and by the others a moment later. */
record EntityRoutes(Config config, LiveSite sites, StoredPermissions permissions) {
    List<Route> routes() {
        return List.of(
                AdminRoutes.route(
                        "entities",
                        Map.of(
                                "GET",
                                call -> Response.json(
                                        200,
                                        Json.array()
                                                .addAll(store(call).all().stream()
                                                        .map(Entity::json)
                                                        .toList())),
                                "POST",
                                this::create)),
                AdminRoutes.route(
                        "entities/:name",
                        Map.of(
                                "GET",
                                call -> Response.json(200, stored(call).json()),
                                "PUT",
                                this::replace,
                                "DELETE",
                                this::delete)),
                AdminRoutes.route(
                        "entities/:name/module",
                        Map.of(
                                "GET",
                                call -> Response.of(
                                        200,
                                        "text/javascript; charset=utf-8",
                                        new EntityModule(stored(call), config.grammar())
                                                .source()
                                                .getBytes(UTF_8)))));
    }

    private Response create(Call call) {
        Entity entity = Entity.read(call.request().body().data());
        String path = "/api/" + entity.name();
        sites.get().router().routes().stream()
                .filter(route -> route.path().equalsIgnoreCase(path)
                        || route.path().equalsIgnoreCase("/rest/v1/" + entity.name()))
                .findFirst()
                .ifPresent(route -> {
                    throw ErrorCode.CONFLICT.failure(
                            "The name \"" + entity.name() + "\" is taken by " + route.source());
                });
        change(call, store -> store.create(entity));
        return Response.json(201, entity.json()).with("Location", "/api/_admin/entities/" + entity.name());
    }

    private Response replace(Call call) {
        String name = stored(call).name();
        JsonNode body = call.request().body().data();
        Entity entity = Entity.read(
                body instanceof ObjectNode given
                        ? Json.object().put("name", name).setAll(given)
                        : body);
        if (!entity.name().equals(name)) {
            throw ErrorCode.BAD_REQUEST.failure("An entity cannot be renamed");
        }
        if (isTakenOver(call, name)) {
            throw ErrorCode.CONFLICT.failure("A module declares the table " + name + " now, so change it there");
        }
        change(call, store -> {
            store.replace(entity, says(call, "confirm"));
            refuseStalePermissions(entity);
        });
        return Response.json(200, entity.json());
    }

    private Response delete(Call call) {
        String name = stored(call).name();
        change(call, store -> {
            if (says(call, "keep") || isTakenOver(call, name)) {
                store.forget(name);
            } else {
                store.drop(name, says(call, "confirm"));
            }
        });
        permissions.reload(call.session());
        call.session().announce(Changes.Topic.PERMISSIONS);
        return Response.empty(204);
    }

    /** A stored permission that named a removed field would make every request of its role fail. */
    private void refuseStalePermissions(Entity entity) {
        permissions.all().stream()
                .filter(permission -> permission.table().equals(entity.name()))
                .forEach(permission -> permission
                        .ownColumns()
                        .filter(column -> !entity.json().path("fields").has(column))
                        .findFirst()
                        .ifPresent(column -> {
                            throw ErrorCode.CONFLICT.failure("The stored permission of the role " + permission.role()
                                    + " names " + column + ". Change that first.");
                        }));
    }

    private void change(Call call, Consumer<Entities> change) {
        sites.change(change);
        call.session().announce(Changes.Topic.ENTITIES);
    }

    private static boolean isTakenOver(Call call, String name) {
        return !call.model().isEntity(call.model().table(name));
    }

    private static boolean says(Call call, String flag) {
        return call.request()
                .param(flag)
                .filter(Set.of("true", "1", "")::contains)
                .isPresent();
    }

    private Entity stored(Call call) {
        return store(call).get(call.param("name"));
    }

    private Entities store(Call call) {
        return new Entities(call.session(), config.grammar());
    }
}
