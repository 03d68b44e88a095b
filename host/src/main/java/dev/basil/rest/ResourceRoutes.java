package dev.basil.rest;

import dev.basil.access.Action;
import dev.basil.config.Config;
import dev.basil.config.Quota;
import dev.basil.http.Response;
import dev.basil.model.Resource;
import dev.basil.query.Condition;
import dev.basil.route.Call;
import dev.basil.route.Idempotency;
import dev.basil.route.Route;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The routes of a resource at each door. */
public final class ResourceRoutes {
    private final Config config;
    private final Resource resource;

    private interface Operation {
        Response answer(Exchange exchange, Target target);
    }

    public ResourceRoutes(Config config, Resource resource) {
        this.config = config;
        this.resource = resource;
    }

    /** The endpoints at the module's own path, by method. */
    public Map<String, Route.Endpoint> collection() {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        add(endpoints, Door.API, "GET", Action.READ, ResourceRoutes::list);
        add(endpoints, Door.API, "POST", Action.CREATE, (exchange, target) -> new ApiWrites(exchange, target).post());
        add(
                endpoints,
                Door.API,
                "PATCH",
                Action.UPDATE,
                (exchange, target) -> new ApiWrites(exchange, target).patchMany());
        add(
                endpoints,
                Door.API,
                "DELETE",
                Action.DELETE,
                (exchange, target) -> new ApiWrites(exchange, target).deleteMany());
        return endpoints;
    }

    /** The endpoints at {@code /:id}. */
    public Map<String, Route.Endpoint> item() {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        add(endpoints, Door.API, "GET", Action.READ, ResourceRoutes::item);
        add(endpoints, Door.API, "PUT", Action.UPDATE, (exchange, target) -> new ApiWrites(exchange, target).putItem());
        add(
                endpoints,
                Door.API,
                "PATCH",
                Action.UPDATE,
                (exchange, target) -> new ApiWrites(exchange, target).patchItem());
        add(
                endpoints,
                Door.API,
                "DELETE",
                Action.DELETE,
                (exchange, target) -> new ApiWrites(exchange, target).deleteItem());
        return resource.table().key().isEmpty() ? new HashMap<>() : endpoints;
    }

    /** The endpoints at {@code /:id/:relation}. */
    public Map<String, Route.Endpoint> related() {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        add(endpoints, Door.API, "GET", Action.READ, (exchange, target) -> new Reads(exchange).related(target));
        return resource.table().key().isEmpty() ? Map.of() : endpoints;
    }

    /** The route under {@code /rest/v1}. */
    public Route postgrest(String source, @Nullable Quota limit) {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        add(endpoints, Door.REST, "GET", Action.READ, ResourceRoutes::list);
        add(
                endpoints,
                Door.REST,
                "POST",
                Action.CREATE,
                (exchange, target) -> new PostgrestWrites(exchange, target).post());
        add(
                endpoints,
                Door.REST,
                "PUT",
                Action.UPDATE,
                (exchange, target) -> new PostgrestWrites(exchange, target).put());
        add(
                endpoints,
                Door.REST,
                "PATCH",
                Action.UPDATE,
                (exchange, target) -> new PostgrestWrites(exchange, target).patch());
        add(
                endpoints,
                Door.REST,
                "DELETE",
                Action.DELETE,
                (exchange, target) -> new PostgrestWrites(exchange, target).delete());
        return new Route(Door.REST_PREFIX + "/" + resource.name(), source, limit, endpoints);
    }

    private static Response list(Exchange exchange, Target target) {
        return LiveQuery.isAsked(exchange, target)
                ? LiveQuery.subscribe(exchange, target, Condition.always())
                : new Reads(exchange).list(target);
    }

    private static Response item(Exchange exchange, Target target) {
        return LiveQuery.isAsked(exchange, target)
                ? LiveQuery.subscribe(exchange, target, exchange.id(target))
                : new Reads(exchange).item(target);
    }

    private void add(
            Map<String, Route.Endpoint> endpoints, Door door, String method, Action action, Operation operation) {
        Route.Handler handler = Idempotency.atomically(call -> answer(call, door, operation));
        resource.gate(action)
                .filter(gate -> action == Action.READ
                        || !resource.table().relation().writable().isEmpty())
                .ifPresent(gate -> endpoints.put(method, new Route.Endpoint(gate, handler, resource)));
    }

    /** Supabase clients name the schema {@code public} on every request, whatever the database. */
    private Response answer(Call call, Door door, Operation operation) {
        boolean elsewhere = door == Door.REST
                && SchemaRoutes.profile(call.request())
                        .filter(schema -> !schema.equals("public")
                                && !schema.equals(
                                        resource.table().qualifiedName().schema()))
                        .isPresent();
        if (elsewhere) {
            return new SchemaRoutes(config).table(call, resource.name());
        }
        Exchange exchange = new Exchange(config, call, door, null);
        return exchange.negotiated(operation.answer(exchange, exchange.target(resource)));
    }
}
