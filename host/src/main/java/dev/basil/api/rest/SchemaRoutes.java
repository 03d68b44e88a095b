package dev.basil.api.rest;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.basil.engine.service.TableHandle;
import dev.basil.model.Model;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.model.access.Gate;
import dev.basil.model.access.Quota;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.Idempotency;
import dev.basil.web.route.RestProtocol;
import dev.basil.web.route.Route;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Whatever under {@code /rest/v1} is no resource: the tables and functions of the schemas that are served whole. */
final class SchemaRoutes {
    private static final String SOURCE = Route.BUILT_IN + " (schemas)";
    private static final List<String> METHODS = List.of("GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS");

    private final List<String> schemas;
    private final @Nullable Quota limit;

    SchemaRoutes(List<String> schemas, @Nullable Quota limit) {
        this.schemas = schemas;
        this.limit = limit;
    }

    /** With no schema to serve, the routes only say that nothing is there. */
    List<Route> routes() {
        return List.of(
                route("/[table]", call -> table(call, call.param("table"))),
                route(
                        "/rpc/[function]",
                        call -> inSchema(
                                call,
                                exchange -> new FunctionCalls(
                                                exchange,
                                                schemas.isEmpty()
                                                        ? Catalog.EMPTY
                                                        : call.model().catalog(),
                                                call.param("function"))
                                        .answer())));
    }

    /** The schema that the request names. */
    static Optional<String> profile(Request request) {
        return request.header(
                request.onlyReads() || request.method().equals("OPTIONS") ? "Accept-Profile" : "Content-Profile");
    }

    Response table(Call call, String name) {
        return inSchema(call, exchange -> {
            QualifiedName qualified = new QualifiedName(requireNonNull(exchange.schema()), name);
            Table table = call.model()
                    .find(qualified)
                    .filter(found -> !schemas.isEmpty())
                    .orElseThrow(() -> unknownTable(exchange, qualified));
            TableHandle target = exchange.service().open(table);
            exchange.offerHandlers(qualified);
            return switch (call.request().method()) {
                case "OPTIONS" -> Response.empty(200).with("Allow", allowed(table.relation()));
                case "POST" -> new PostgrestWrites(exchange, target).post();
                case "PUT" -> new PostgrestWrites(exchange, target).put();
                case "PATCH" -> new PostgrestWrites(exchange, target).patch();
                case "DELETE" -> new PostgrestWrites(exchange, target).delete();
                default -> new ReadRequests(exchange).list(target);
            };
        });
    }

    private Response inSchema(Call call, Function<RestRequest, Response> answer) {
        List<String> known = schemas.isEmpty() ? List.of("public") : schemas;
        Optional<String> profile = profile(call.request());
        String schema = profile.orElse(known.get(0));
        if (!known.contains(schema)) {
            throw ErrorCode.UNKNOWN_SCHEMA
                    .failure("Invalid schema: " + schema)
                    .withHint("Only the following schemas are exposed: " + String.join(", ", known));
        }
        RestRequest exchange = RestRequest.ofSchema(call, schema);
        if (!schemas.isEmpty() && !call.request().method().equals("OPTIONS")) {
            // A caller who can have no role is refused before an error can tell them any name.
            exchange.service().checkDatabaseRole();
        }
        Response response = exchange.negotiated(answer.apply(exchange));
        return profile.isPresent() || schemas.size() > 1 ? response.with("Content-Profile", schema) : response;
    }

    private Route route(String path, Route.Handler handler) {
        Route.Endpoint endpoint = new Route.Endpoint(Gate.PUBLIC, Idempotency.around(handler));
        return new Route(
                RestProtocol.REST_PREFIX + path,
                schemas.isEmpty() ? Route.FALLBACK : SOURCE,
                limit,
                METHODS.stream().collect(toMap(method -> method, method -> endpoint)));
    }

    private Failure unknownTable(RestRequest exchange, QualifiedName name) {
        Model model = exchange.call().model();
        Stream<String> resources = model.resources().stream()
                .filter(resource -> resource.admits(exchange.call().caller(), Action.READ))
                .map(Resource::name);
        Stream<String> tables = model.tables().stream()
                .filter(table ->
                        !schemas.isEmpty() && table.qualifiedName().schema().equals(name.schema()))
                .map(Table::name);
        return ErrorCode.UNKNOWN_TABLE
                .failure("Could not find the table '" + name + "' in the schema cache")
                .withHint(Spelling.nearest(
                                name.name(), Stream.concat(resources, tables).toList())
                        .map(nearest -> "Perhaps you meant the table '" + name.schema() + "." + nearest + "'")
                        .orElse(null));
    }

    private static String allowed(Relation relation) {
        Set<String> writes = relation.writable();
        boolean upserts = writes.containsAll(Set.of("INSERT", "UPDATE"))
                && !relation.primaryKey().isEmpty();
        return "OPTIONS,GET,HEAD" + (writes.contains("INSERT") ? ",POST" : "") + (upserts ? ",PUT" : "")
                + (writes.contains("UPDATE") ? ",PATCH" : "") + (writes.contains("DELETE") ? ",DELETE" : "");
    }
}
