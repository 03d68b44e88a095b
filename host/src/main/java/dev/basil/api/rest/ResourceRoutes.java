package dev.basil.api.rest;

import dev.basil.engine.service.TableHandle;
import dev.basil.model.Resource;
import dev.basil.model.access.Action;
import dev.basil.model.access.Quota;
import dev.basil.web.http.EventStream;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.Idempotency;
import dev.basil.web.route.RestProtocol;
import dev.basil.web.route.Route;
import dev.basil.web.route.Subscriptions;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The routes of a resource at each door. */
final class ResourceRoutes {
    private final SchemaRoutes schemas;
    private final Subscriptions subscriptions;
    private final Resource resource;

    private interface Operation {
        Response answer(RestRequest exchange, TableHandle target);
    }

    ResourceRoutes(SchemaRoutes schemas, Subscriptions subscriptions, Resource resource) {
        this.schemas = schemas;
        this.subscriptions = subscriptions;
        this.resource = resource;
    }

    /** The endpoints at the module's own path, by method. */
    Map<String, Route.Endpoint> collection() {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        add(endpoints, RestProtocol.API, "GET", Action.READ, this::list);
        add(
                endpoints,
                RestProtocol.API,
                "POST",
                Action.CREATE,
                (exchange, target) -> new ApiWrites(exchange, target).post());
        add(
                endpoints,
                RestProtocol.API,
                "PATCH",
                Action.UPDATE,
                (exchange, target) -> new ApiWrites(exchange, target).patchMany());
        add(
                endpoints,
                RestProtocol.API,
                "DELETE",
                Action.DELETE,
                (exchange, target) -> new ApiWrites(exchange, target).deleteMany());
        return endpoints;
    }

    /** The endpoints at {@code /:id}. */
    Map<String, Route.Endpoint> item() {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        add(endpoints, RestProtocol.API, "GET", Action.READ, this::item);
        add(
                endpoints,
                RestProtocol.API,
                "PUT",
                Action.UPDATE,
                (exchange, target) -> new ApiWrites(exchange, target).putItem());
        add(
                endpoints,
                RestProtocol.API,
                "PATCH",
                Action.UPDATE,
                (exchange, target) -> new ApiWrites(exchange, target).patchItem());
        add(
                endpoints,
                RestProtocol.API,
                "DELETE",
                Action.DELETE,
                (exchange, target) -> new ApiWrites(exchange, target).deleteItem());
        return resource.table().key().isEmpty() ? new HashMap<>() : endpoints;
    }

    /** The endpoints at {@code /:id/:relation}. */
    Map<String, Route.Endpoint> related() {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        add(
                endpoints,
                RestProtocol.API,
                "GET",
                Action.READ,
                (exchange, target) -> new ReadRequests(exchange).related(target));
        return resource.table().key().isEmpty() ? Map.of() : endpoints;
    }

    /** The route under {@code /rest/v1}. */
    Route postgrest(String source, @Nullable Quota limit) {
        Map<String, Route.Endpoint> endpoints = new HashMap<>();
        add(endpoints, RestProtocol.POSTGREST, "GET", Action.READ, this::list);
        add(
                endpoints,
                RestProtocol.POSTGREST,
                "POST",
                Action.CREATE,
                (exchange, target) -> new PostgrestWrites(exchange, target).post());
        add(
                endpoints,
                RestProtocol.POSTGREST,
                "PUT",
                Action.UPDATE,
                (exchange, target) -> new PostgrestWrites(exchange, target).put());
        add(
                endpoints,
                RestProtocol.POSTGREST,
                "PATCH",
                Action.UPDATE,
                (exchange, target) -> new PostgrestWrites(exchange, target).patch());
        add(
                endpoints,
                RestProtocol.POSTGREST,
                "DELETE",
                Action.DELETE,
                (exchange, target) -> new PostgrestWrites(exchange, target).delete());
        return new Route(RestProtocol.REST_PREFIX + "/" + resource.name(), source, limit, endpoints);
    }

    private Response list(RestRequest exchange, TableHandle target) {
        return subscribes(exchange)
                ? subscriptions.subscribe(exchange.call(), target, exchange.query(target))
                : new ReadRequests(exchange).list(target);
    }

    private Response item(RestRequest exchange, TableHandle target) {
        return subscribes(exchange)
                ? subscriptions.subscribe(
                        exchange.call(), target, exchange.query(target).narrowed(exchange.id(target)))
                : new ReadRequests(exchange).item(target);
    }

    private boolean subscribes(RestRequest exchange) {
        return resource.realtime() && exchange.request().lists("Accept", EventStream.TYPE);
    }

    private void add(
            Map<String, Route.Endpoint> endpoints,
            RestProtocol protocol,
            String method,
            Action action,
            Operation operation) {
        Route.Handler handler = Idempotency.atomically(call -> answer(call, protocol, action, operation));
        resource.gate(action)
                .filter(gate -> action == Action.READ
                        || !resource.table().relation().writable().isEmpty())
                .ifPresent(gate -> endpoints.put(method, new Route.Endpoint(gate, handler, resource)));
    }

    /** Supabase clients name the schema {@code public} on every request, whatever the database. */
    private Response answer(Call call, RestProtocol protocol, Action action, Operation operation) {
        boolean elsewhere = protocol == RestProtocol.POSTGREST
                && SchemaRoutes.profile(call.request())
                        .filter(schema -> !schema.equals("public")
                                && !schema.equals(
                                        resource.table().qualifiedName().schema()))
                        .isPresent();
        if (elsewhere) {
            return schemas.table(call, resource.name());
        }
        RestRequest exchange = RestRequest.ofResource(call, protocol);
        return exchange.negotiated(operation.answer(exchange, exchange.service().open(resource, action)));
    }
}
