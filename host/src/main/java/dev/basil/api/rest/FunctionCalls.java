package dev.basil.api.rest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import dev.basil.engine.read.Page;
import dev.basil.plan.Source;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.query.Window;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.schema.catalog.Overloads;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Routine;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import dev.basil.web.http.MediaType;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import dev.basil.web.route.RestProtocol;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** Answers {@code /rest/v1/rpc/<name>} with a PostgreSQL function. */
final class FunctionCalls {
    private final RestRequest exchange;
    private final Overloads overloads;

    /** {@code catalog} has the functions that may be called. */
    FunctionCalls(RestRequest exchange, Catalog catalog, String name) {
        this.exchange = exchange;

        this.overloads = new Overloads(catalog, new QualifiedName(requireNonNull(exchange.schema()), name));
    }

    Response answer() {
        Request request = exchange.request();
        if (request.method().equals("OPTIONS")) {
            Routine routine = overloads.all().findFirst().orElseGet(() -> overloads.choose(Set.of(), List.of()));
            return Response.empty(200).with("Allow", routine.isVolatile() ? "OPTIONS,POST" : "OPTIONS,GET,HEAD,POST");
        }
        if (!request.onlyReads() && !request.method().equals("POST")) {
            throw ErrorCode.RPC_METHOD.failure("Cannot use the " + request.method() + " method on RPC");
        }
        Arguments arguments = Arguments.read(exchange, overloads);
        Routine routine = arguments.routine();
        if (!routine.many() && exchange.preferences().find("max-affected").isPresent()) {
            throw ErrorCode.AFFECTED_UNKNOWN.failure(
                    "Function must return SETOF or TABLE when max-affected preference is used with handling=strict");
        }
        return call(arguments, rendering(routine));
    }

    private Response call(Arguments arguments, Function<Page, Response> rendering) {
        Routine routine = arguments.routine();
        Query asked = exchange.query(arguments.rest());
        Query shaped = routine.resultColumns().isEmpty() ? asked.withSelect(Query.ALL.select()) : asked;
        Window window = exchange.pageSize(null)
                .fit(asked.window()
                        .intersect(exchange.request().onlyReads() ? Ranges.requested(exchange.request()) : Window.ALL));
        Read.Count count = exchange.preferences().count(exchange.queries().maxRows());
        boolean bounded = exchange.preferences().find("max-affected").isPresent();
        return exchange.service()
                .call(
                        new Source.Called(routine, arguments.values()),
                        new Read(
                                shaped.withWindow(window),
                                bounded ? Read.Count.EXACT : count,
                                Read.Paging.NONE,
                                exchange.handler()),
                        !exchange.request().onlyReads() && routine.isVolatile(),
                        page -> respond(routine, page, count != null, rendering),
                        RestRequest::overridden);
    }

    private Response respond(Routine routine, Page page, boolean counted, Function<Page, Response> rendering) {
        exchange.preferences().checkAffected(requireNonNullElse(page.total(), 0L));
        Page shown = counted ? page : page.uncounted();
        Response response = Ranges.describe(rendering.apply(shown), shown, true);
        return exchange.preferences()
                .acknowledge(
                        routine.returnsNothing()
                                ? response.without("Content-Type").withStatus(204)
                                : response,
                        "max-affected");
    }

    /** Chosen before the function runs, so that one whose result could not be sent is never called. */
    private Function<Page, Response> rendering(Routine routine) {
        String own = routine.mediaType();
        List<MediaType> accepted =
                MediaType.choices(exchange.request().header("Accept").orElse("*/*"));
        if (own != null
                && !routine.many()
                && (own.equals("*/*") || accepted.stream().anyMatch(type -> type.is(own)))) {
            String type = MediaHandlers.contentType(own);
            return page -> Response.of(
                    200,
                    type,
                    page.first()
                            .map(row -> raw(Json.parse(row).path(Source.Called.SCALAR), routine.returns()))
                            .orElse(new byte[0]));
        }
        if (!routine.resultColumns().isEmpty()) {
            exchange.offerHandlers(routine.returnsRelation());
        }
        if (exchange.handler() != null) {
            return exchange::render;
        }
        Format format = exchange.format();
        return page -> {
            Page rows = routine.resultColumns().isEmpty()
                    ? Page.of(page.rows().stream().map(FunctionCalls::scalar).toList(), page.keys())
                    : page;
            if (routine.many()) {
                return format.render(rows, RestProtocol.POSTGREST);
            }
            return rows.rows().isEmpty() && format == Format.JSON
                    ? Response.json(200, NullNode.getInstance())
                    : rows.rows().isEmpty()
                            ? format.render(rows, RestProtocol.POSTGREST)
                            : format.renderOne(rows, RestProtocol.POSTGREST);
        };
    }

    /** The value of a row's one member. */
    private static byte[] scalar(byte[] row) {
        return Arrays.copyOfRange(row, ("{\"" + Source.Called.SCALAR + "\":").length(), row.length - 1);
    }

    private static byte[] raw(JsonNode value, DataType type) {
        if (value.isNull()) {
            return new byte[0];
        }
        return type.is(DataType.Kind.BYTES)
                ? Literals.bytes(value.asText())
                : (type.is(DataType.Kind.JSON) ? value.toString() : Json.text(value)).getBytes(UTF_8);
    }
}
