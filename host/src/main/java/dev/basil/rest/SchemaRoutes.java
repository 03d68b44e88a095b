package dev.basil.rest;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toMap;

import dev.basil.access.Action;
import dev.basil.access.Gate;
import dev.basil.catalog.QualifiedName;
import dev.basil.catalog.Relation;
import dev.basil.config.Config;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.error.Spelling;
import dev.basil.http.Request;
import dev.basil.http.Response;
import dev.basil.model.Model;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.route.Call;
import dev.basil.route.Idempotency;
import dev.basil.route.Route;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** Whatever under {@code /rest/v1} is no resource: the tables and functions of the schemas that are served whole. */
public final class SchemaRoutes {
    private static final String SOURCE = Route.BUILT_IN + " (schemas)";
    private static final List<String> METHODS = List.of("GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS");

    private final Config config;
    private final List<String> schemas;

    public SchemaRoutes(Config config) {
        this.config = config;
        this.schemas = config.rest().schemas();
    }

    /** With no schema to serve, the routes only say that nothing is there. */
    public List<Route> routes() {
        return List.of(
                route("/[table]", call -> table(call, call.param("table"))),
                route(
                        "/rpc/[function]",
                        call -> inSchema(
                                call, exchange -> new FunctionCalls(exchange, call.param("function")).answer())));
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
            Target target = new Target(table, null);
            exchange.offerHandlers(qualified);
            return switch (call.request().method()) {
                case "OPTIONS" -> Response.empty(200).with("Allow", allowed(table.relation()));
                case "POST" -> new PostgrestWrites(exchange, target).post();
                case "PUT" -> new PostgrestWrites(exchange, target).put();
                case "PATCH" -> new PostgrestWrites(exchange, target).patch();
                case "DELETE" -> new PostgrestWrites(exchange, target).delete();
                default -> new Reads(exchange).list(target);
            };
        });
    }

    private Response inSchema(Call call, Function<Exchange, Response> answer) {
        List<String> known = schemas.isEmpty() ? List.of("public") : schemas;
        Optional<String> profile = profile(call.request());
        String schema = profile.orElse(known.get(0));
        if (!known.contains(schema)) {
            throw ErrorCode.UNKNOWN_SCHEMA
                    .failure("Invalid schema: " + schema)
                    .withHint("Only the following schemas are exposed: " + String.join(", ", known));
        }
        Exchange exchange = new Exchange(config, call, Door.REST, schema);
        if (!schemas.isEmpty() && !call.request().method().equals("OPTIONS")) {
            // A caller who can have no role is refused before an error can tell them any name.
            RequestTransaction.role(exchange);
        }
        Response response = exchange.negotiated(answer.apply(exchange));
        return profile.isPresent() || schemas.size() > 1 ? response.with("Content-Profile", schema) : response;
    }

    private Route route(String path, Route.Handler handler) {
        Route.Endpoint endpoint = new Route.Endpoint(Gate.PUBLIC, Idempotency.around(handler));
        return new Route(
                Door.REST_PREFIX + path,
                schemas.isEmpty() ? Route.FALLBACK : SOURCE,
                config.rateLimit(),
                METHODS.stream().collect(toMap(method -> method, method -> endpoint)));
    }

    private Failure unknownTable(Exchange exchange, QualifiedName name) {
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
