package dev.basil.api.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Changes;
import dev.basil.db.Session;
import dev.basil.identity.grant.PermissionCheck;
import dev.basil.identity.grant.StoredPermissions;
import dev.basil.model.Model;
import dev.basil.model.Table;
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
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Admin routes that manage entities. A change takes effect on this node before the response is sent, and on the other
 * nodes shortly afterwards.
 */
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
        refuseServedName(entity);
        String former = entity.json().path("was").asText();
        if (store(call).all().stream().anyMatch(stored -> stored.name().equals(former))) {
            refuseDeclaredByModule(call, former);
            change(call, store -> store.replace(former, entity, hasFlag(call, "confirm")));
        } else {
            change(call, store -> store.create(entity));
        }
        return new Preconditions(call.request())
                .tagged(201, entity.json())
                .with("Location", "/api/_admin/entities/" + entity.name());
    }

    private void refuseServedName(Entity entity) {
        String path = "/api/" + entity.name();
        sites.get().router().routes().stream()
                .filter(route -> route.path().equalsIgnoreCase(path)
                        || route.path().equalsIgnoreCase("/rest/v1/" + entity.name()))
                .findFirst()
                .ifPresent(route -> {
                    throw ErrorCode.CONFLICT.failure(
                            "The name \"" + entity.name() + "\" is taken by " + route.source());
                });
    }

    private static void refuseDeclaredByModule(Call call, String name) {
        if (isDeclaredByModule(call, name)) {
            throw ErrorCode.CONFLICT.failure("A module declares the table " + name + " now, so change it there");
        }
    }

    private Response replace(Call call) {
        String name = stored(call).name();
        JsonNode body = call.request().body().data();
        Entity entity = Entity.read(
                body instanceof ObjectNode given
                        ? Json.object().put("name", name).setAll(given)
                        : body);
        if (!entity.name().equals(name)) {
            if (!entity.json().path("was").asText().equals(name)) {
                throw ErrorCode.BAD_REQUEST.failure("To rename the entity, also give \"was\": " + Json.quote(name));
            }
            refuseServedName(entity);
        }
        refuseDeclaredByModule(call, name);
        change(call, store -> {
            checkVersion(call, store);
            store.replace(name, entity, hasFlag(call, "confirm"));
        });
        return new Preconditions(call.request()).tagged(200, entity.json());
    }

    private Response delete(Call call) {
        String name = stored(call).name();
        change(call, store -> {
            checkVersion(call, store);
            if (hasFlag(call, "keep") || isDeclaredByModule(call, name)) {
                store.forget(name);
            } else {
                store.drop(name, hasFlag(call, "confirm"));
            }
        });
        permissions.reload(call.session());
        call.session().announce(Changes.Topic.PERMISSIONS);
        return Response.empty(204);
    }

    /**
     * Checks the request's preconditions against the stored entity. The store holds the schema lock, so only one of two
     * writers that expect the same version succeeds.
     */
    private static void checkVersion(Call call, Entities store) {
        new Preconditions(call.request())
                .checkDocument(
                        "entity", Optional.of(store.get(call.param("name")).json()));
    }

    /**
     * Applies a change, and refuses it if it breaks a rule. Every table's rules are checked, because any may refer to this
     * entity's fields. A rule that was already broken does not block the change.
     */
    private void change(Call call, Consumer<Entities> change) {
        Set<String> brokenBefore = new HashSet<>();
        sites.change(
                store -> {
                    brokenBefore.addAll(
                            brokenRules(store.session(), sites.get().model()).keySet());
                    change.accept(store);
                },
                (session, model) -> brokenRules(session, model).forEach((rule, reason) -> {
                    if (!brokenBefore.contains(rule)) {
                        throw ErrorCode.CONFLICT.failure(
                                "This would break the " + rule + ": " + reason + ". Change that first.");
                    }
                }));
        call.session().announce(Changes.Topic.ENTITIES);
    }

    /** Returns the permissions and table rules that would make requests fail, each described and with its reason. */
    private Map<String, String> brokenRules(Session session, Model model) {
        PermissionCheck check = new PermissionCheck(session, model);
        Map<String, String> broken = new TreeMap<>();
        for (Permission permission : permissions.read(session)) {
            check.mismatch(permission).ifPresent(reason -> broken.put("stored " + permission.describe(), reason));
        }
        for (Table table : model.declaredTables()) {
            check.mismatch(table).ifPresent(reason -> broken.put("policy or rules of " + table.name(), reason));
        }
        return broken;
    }

    private static boolean isDeclaredByModule(Call call, String name) {
        return !call.model().isEntity(call.model().table(name));
    }

    private static boolean hasFlag(Call call, String flag) {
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
