package dev.basil.site;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.access.Action;
import dev.basil.access.Gate;
import dev.basil.config.Config;
import dev.basil.error.ErrorCode;
import dev.basil.model.Model;
import dev.basil.model.Resource;
import dev.basil.rest.ResourceRoutes;
import dev.basil.rest.ScriptFunctions;
import dev.basil.route.Description;
import dev.basil.route.Idempotency;
import dev.basil.route.Route;
import dev.basil.script.Scripts;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Makes routes and resources of what modules export. */
final class ModuleRoutes {
    private static final Map<String, String> ON_COLLECTION =
            Map.of("get", "GET", "post", "POST", "put", "PUT", "patch", "PATCH", "delete", "DELETE");
    private static final Map<String, String> ON_ITEM =
            Map.of("getById", "GET", "put", "PUT", "patch", "PATCH", "delete", "DELETE");
    private static final Map<String, Action> REPLACED = Map.of(
            "get",
            Action.READ,
            "getById",
            Action.READ,
            "post",
            Action.CREATE,
            "put",
            Action.UPDATE,
            "patch",
            Action.UPDATE,
            "delete",
            Action.DELETE);

    private final Config config;
    private final Model model;
    private final Scripts scripts;
    private final List<Route> routes = new ArrayList<>();
    private final Map<String, Resource> resources = new LinkedHashMap<>();
    private final List<String> warnings = new ArrayList<>();

    /** Of two resources whose files have one name, the one with the shorter path keeps it. */
    ModuleRoutes(Config config, Model model, Scripts scripts, List<Mounted> modules) {
        this.config = config;
        this.model = model;
        this.scripts = scripts;
        modules.stream()
                .sorted(Comparator.comparingInt(module -> module.path().length()))
                .forEach(this::add);
    }

    List<Route> routes() {
        return routes;
    }

    /** The resources as the other doors and embeds see them. */
    Collection<Resource> resources() {
        return resources.values();
    }

    List<String> warnings() {
        return warnings;
    }

    private void add(Mounted module) {
        Map<String, Route.Endpoint> collection = new HashMap<>();
        Map<String, Route.Endpoint> item = new HashMap<>();
        boolean hasId = module.path().contains("[id]");
        if (hasId && module.exports().path("handlers").has("getById")) {
            throw ErrorCode.SITE.failure(
                    module.source() + ": the path has an id already, so export get rather than getById");
        }
        if (module.exports().has("resource")) {
            ResourceRoutes resource = addResource(module);
            collection.putAll(resource.collection());
            item.putAll(resource.item());
            if (!hasId
                    && !resource.related().isEmpty()
                    && !module.exports().path("handlers").has("getById")) {
                routes.add(module.route("/:id/:relation", resource.related()));
            }
        }
        collection.putAll(handlers(module, ON_COLLECTION));
        if (module.path().startsWith(ScriptFunctions.FOLDER) && !module.isDynamic()) {
            routes.add(ScriptFunctions.route(config, module.route("", handlers(module, ON_COLLECTION))));
        }
        item.putAll(handlers(module, ON_ITEM));
        if (!collection.isEmpty() || !item.isEmpty()) {
            routes.add(module.route("", collection));
        } else if (module.exports().path("routes").isEmpty()) {
            warnings.add(module.source()
                    + " exports no handler, so it serves nothing. Start its name with _ if it is shared code.");
        }
        if (!item.isEmpty() && !hasId) {
            routes.add(module.route("/:id", item));
        }
    }

    /** A resource below a dynamic segment needs that segment's value, which no other door has. */
    private ResourceRoutes addResource(Mounted module) {
        JsonNode described = module.exports().path("resource");
        String fileName = module.path().substring(module.path().lastIndexOf('/') + 1);
        String name = resources.containsKey(fileName) ? module.path().replaceFirst("^(/api)?/", "") : fileName;
        Resource resource = Resource.read(
                        name,
                        model.table(
                                described.path("table").asText(),
                                described.path("lens").asText()),
                        described.path("options"),
                        module.source() + ", api.resource",
                        config.pagination())
                .withRateLimited(module.hasOwnLimit() && module.limit() != null);
        if (!module.isDynamic() && !name.isEmpty()) {
            Resource shared = resource.without(Json.keys(module.exports().path("handlers")).stream()
                    .map(export -> requireNonNull(REPLACED.get(export)))
                    .toList());
            resources.put(name, shared);
            routes.add(new ResourceRoutes(config, shared).postgrest(module.source(), module.limit()));
        }
        return new ResourceRoutes(config, resource);
    }

    private Map<String, Route.Endpoint> handlers(Mounted module, Map<String, String> methods) {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        module.exports().path("handlers").forEachEntry((export, handler) -> {
            String method = methods.get(export);
            if (method != null) {
                Gate gate = Gate.read(handler.path("gate"), module.source() + ", " + export);
                Description description =
                        Description.read(handler.path("description"), module.source() + ", " + export, model);
                endpoints.put(
                        method,
                        new Route.Endpoint(
                                gate,
                                Idempotency.around(
                                        scripts.handler(handler.path("key").asText(), description)),
                                null,
                                description));
            }
        });
        return endpoints;
    }
}
