package dev.basil.site;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import dev.basil.access.Gate;
import dev.basil.config.Quota;
import dev.basil.error.ErrorCode;
import dev.basil.route.Route;
import dev.basil.script.Scripts;
import dev.basil.text.Options;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Makes routes of what modules export, as {@code exports.js} describes it. */
final class ModuleRoutes {
    private static final Map<String, String> ON_COLLECTION =
            Map.of("get", "GET", "post", "POST", "put", "PUT", "patch", "PATCH", "delete", "DELETE");
    private static final Map<String, String> ON_ITEM =
            Map.of("getById", "GET", "put", "PUT", "patch", "PATCH", "delete", "DELETE");

    private final Scripts scripts;
    private final List<Route> routes = new ArrayList<>();
    private final List<String> warnings = new ArrayList<>();

    ModuleRoutes(Scripts scripts) {
        this.scripts = scripts;
    }

    List<Route> routes() {
        return routes;
    }

    List<String> warnings() {
        return warnings;
    }

    /** {@code inherited} is the rate limit for a module that sets none. */
    void add(String path, JsonNode module, @Nullable Quota inherited) {
        String source = module.path("name").asText();
        Quota limit = module.has("rateLimit") ? quota(module.path("rateLimit"), source) : inherited;
        String base = path.replaceAll("(?<=/):([^/]+)", "[$1]").replaceAll("/+$", "");
        Map<String, Route.Endpoint> collection = endpoints(module, ON_COLLECTION);
        Map<String, Route.Endpoint> item = endpoints(module, ON_ITEM);
        boolean hasId = base.contains("[id]");
        if (hasId && item.containsKey("GET")) {
            throw ErrorCode.SITE.failure(source + ": the path has an id already, so export get rather than getById");
        }
        if (collection.isEmpty() && item.isEmpty()) {
            if (module.path("routes").isEmpty()) {
                warnings.add(source
                        + " exports no handler, so it serves nothing. Start its name with _ if it is shared code.");
            }
        } else {
            routes.add(new Route(base.isEmpty() ? "/" : base, source, limit, collection));
        }
        if (!item.isEmpty() && !hasId) {
            routes.add(new Route(base + "/:id", source, limit, item));
        }
        module.path("routes")
                .forEachEntry(
                        (nested, child) -> add(base + (nested.startsWith("/") ? "" : "/") + nested, child, limit));
    }

    private Map<String, Route.Endpoint> endpoints(JsonNode module, Map<String, String> methods) {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        module.path("handlers").forEachEntry((export, handler) -> {
            String method = methods.get(export);
            if (method != null) {
                Gate gate = Gate.read(handler.path("gate"), module.path("name").asText() + ", " + export);
                endpoints.put(
                        method,
                        new Route.Endpoint(
                                gate, scripts.handler(handler.path("key").asText())));
            }
        });
        return endpoints;
    }

    private static @Nullable Quota quota(JsonNode json, String source) {
        if (json.equals(BooleanNode.FALSE)) {
            return null;
        }
        Options options = Options.of(json, source + ", rateLimit", "requests", "window");
        return new Quota(
                options.count("requests", 1).orElseThrow(() -> options.mistake("requests is missing")),
                options.duration("window").orElse(Quota.DEFAULT.window()));
    }
}
