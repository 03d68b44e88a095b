package dev.basil.admin;

import dev.basil.access.Gate;
import dev.basil.config.Config;
import dev.basil.pipeline.Audit;
import dev.basil.rest.Listings;
import dev.basil.route.Route;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Everything under {@code /api/_admin}. */
public final class AdminRoutes {
    private static final String SOURCE = Route.BUILT_IN + " (admin)";

    private final Config config;

    public AdminRoutes(Config config) {
        this.config = config;
    }

    public List<Route> routes() {
        return List.of(route("audit", Map.of("GET", call -> Listings.of(config, call, Audit.TABLE, List.of()))));
    }

    /** Admins are trusted, and the console makes many requests, so there is no rate limit. */
    private static Route route(String path, Map<String, Route.Handler> handlers) {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        handlers.forEach((method, handler) -> endpoints.put(
                method,
                new Route.Endpoint(Gate.ADMIN, call -> handler.handle(call).with("Cache-Control", "no-store"))));
        return new Route("/api/_admin/" + path, SOURCE, null, endpoints);
    }
}
