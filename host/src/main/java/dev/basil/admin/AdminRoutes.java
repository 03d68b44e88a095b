package dev.basil.admin;

import dev.basil.access.Gate;
import dev.basil.account.Tokens;
import dev.basil.catalog.Timestamps;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.error.Failure;
import dev.basil.error.FieldError;
import dev.basil.grant.StoredPermissions;
import dev.basil.http.Body;
import dev.basil.log.RecentRequests;
import dev.basil.pipeline.Audit;
import dev.basil.rest.Listings;
import dev.basil.route.Call;
import dev.basil.route.Route;
import dev.basil.site.LiveSite;
import dev.basil.text.Json;
import dev.basil.text.Options;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Everything under {@code /api/_admin}. */
public final class AdminRoutes {
    private static final String SOURCE = Route.BUILT_IN + " (admin)";

    private final Config config;
    private final StoredPermissions permissions;
    private final LiveSite sites;
    private final Tokens tokens;
    private final HostRoutes host;

    public AdminRoutes(
            Config config,
            Mode mode,
            StoredPermissions permissions,
            LiveSite sites,
            Tokens tokens,
            RecentRequests requests) {
        this.config = config;
        this.permissions = permissions;
        this.sites = sites;
        this.tokens = tokens;
        this.host = new HostRoutes(mode, sites, requests);
    }

    public List<Route> routes() {
        Route audit = route("audit", Map.of("GET", call -> Listings.of(config, call, Audit.TABLE, List.of())));
        return Stream.of(
                        List.of(audit),
                        new UserRoutes(config, tokens).routes(),
                        new EntityRoutes(config, sites, permissions).routes(),
                        new DataRoutes(config, sites).routes(),
                        host.routes(),
                        new PermissionRoutes(sites, permissions).routes(),
                        new GrantRoutes(config).routes())
                .flatMap(List::stream)
                .toList();
    }

    /** Admins are trusted, and the console makes many requests, so there is no rate limit. */
    static Route route(String path, Map<String, Route.Handler> handlers) {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        handlers.forEach((method, handler) -> endpoints.put(
                method,
                new Route.Endpoint(
                        Gate.ADMIN,
                        call -> Failure.blamingTheClient(() -> handler.handle(call))
                                .with("Cache-Control", "no-store"))));
        return new Route("/api/_admin/" + path, SOURCE, null, endpoints);
    }

    /** The request's body, which may be empty and may hold only these keys. */
    static Options body(Call call, String... keys) {
        Body body = call.request().body();
        return Options.of(body.isEmpty() ? Json.object() : body.data(), "The body", keys);
    }

    static String required(Options body, String key) {
        return body.text(key)
                .filter(text -> !text.isBlank())
                .orElseThrow(
                        () -> Failure.invalid(List.of(FieldError.of(key, FieldError.Code.REQUIRED, "is required"))));
    }

    /** The time that {@code expires_at} or {@code expires_in} gives; null for never. */
    static @Nullable Instant expiry(Options body) {
        if (body.get("expires_at").isNull()) {
            return null;
        }
        return body.text("expires_at")
                .map(text -> Timestamps.parse(text)
                        .orElseThrow(() -> body.mistake("expires_at must be a time such as 2027-01-31T09:30:00Z"))
                        .toInstant())
                .or(() -> body.duration("expires_in").map(Instant.now()::plus))
                .orElse(null);
    }
}
