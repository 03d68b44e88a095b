package dev.basil.api.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Changes;
import dev.basil.identity.grant.PermissionCheck;
import dev.basil.identity.grant.StoredPermissions;
import dev.basil.model.access.Permission;
import dev.basil.ops.entity.Entities;
import dev.basil.ops.entity.Entity;
import dev.basil.ops.entity.EntityModule;
import dev.basil.query.Grammar;
import dev.basil.runtime.site.LiveSite;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.Preconditions;
import dev.basil.web.route.Route;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;

/** Entities. A change is served by this node before it is answered, and by the others a moment later. */
record EntityRoutes(Grammar grammar, LiveSite sites, StoredPermissions permissions) {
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
                                call -> new Preconditions(call.request())
                                        .tagged(200, stored(call).json()),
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
                                        new EntityModule(stored(call), grammar)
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
        return new Preconditions(call.request())
                .tagged(201, entity.json())
                .with("Location", "/api/_admin/entities/" + entity.name());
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
            checkVersion(call, store);
            store.replace(entity, says(call, "confirm"));
        });
        return new Preconditions(call.request()).tagged(200, entity.json());
    }

    private Response delete(Call call) {
        String name = stored(call).name();
        change(call, store -> {
            checkVersion(call, store);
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

    /** The store holds the schema lock, so of two writers with the same version one wins. */
    private static void checkVersion(Call call, Entities store) {
        new Preconditions(call.request())
                .checkDocument(
                        "entity", Optional.of(store.get(call.param("name")).json()));
    }

    /** A permission of any table may name this one's fields. One that was broken already does not hold a change up. */
    private void change(Call call, Consumer<Entities> change) {
        List<Permission> working = new ArrayList<>();
        sites.change(
                store -> {
                    PermissionCheck before =
                            new PermissionCheck(store.session(), sites.get().model());
                    permissions.read(store.session()).stream()
                            .filter(permission -> before.mismatch(permission).isEmpty())
                            .forEach(working::add);
                    change.accept(store);
                },
                (session, model) -> {
                    Set<String> left = permissions.read(session).stream()
                            .map(Permission::describe)
                            .collect(toSet());
                    working.stream()
                            .filter(permission -> left.contains(permission.describe()))
                            .forEach(permission -> refuseIfBroken(permission, new PermissionCheck(session, model)));
                });
        call.session().announce(Changes.Topic.ENTITIES);
    }

    private static void refuseIfBroken(Permission permission, PermissionCheck check) {
        check.mismatch(permission).ifPresent(reason -> {
            throw ErrorCode.CONFLICT.failure(
                    "This would break the stored " + permission.describe() + ": " + reason + ". Change that first.");
        });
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
        return new Entities(call.session(), grammar);
    }
}
