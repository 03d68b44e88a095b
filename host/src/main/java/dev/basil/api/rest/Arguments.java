package dev.basil.api.rest;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.plan.Expression;
import dev.basil.query.Operators;
import dev.basil.query.parser.Param;
import dev.basil.query.parser.QueryParser;
import dev.basil.schema.catalog.ArrayLiteral;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.schema.catalog.Overloads;
import dev.basil.schema.catalog.Routine;
import dev.basil.util.text.Json;
import dev.basil.web.http.Body;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;

/**
 * The arguments that a request passes to a PostgreSQL function.
 *
 * @param resultParams the query parameters that are not arguments, and so select, filter, order or page the result
 */
record Arguments(Routine routine, Map<Routine.Parameter, Expression> values, List<Param> resultParams) {
    private static final Set<String> RESERVED_PARAMS =
            Set.of("select", "order", "limit", "offset", "and", "or", "columns", "on_conflict");

    private static final Map<String, String> RAW_BODIES =
            Map.of("text/plain", "text", "text/xml", "xml", "application/octet-stream", "bytea");

    static Arguments read(RestRequest restRequest, Overloads overloads) {
        if (restRequest.request().onlyReads()) {
            Map<Boolean, List<Param>> partitioned = restRequest.params().stream()
                    .collect(Collectors.partitioningBy(param -> appliesToResult(
                            param, restRequest.queries().grammar().operators())));
            return fromText(
                    overloads, partitioned.getOrDefault(false, List.of()), partitioned.getOrDefault(true, List.of()));
        }
        Body body = restRequest.request().body();
        String rawType = RAW_BODIES.get(body.type().name());
        if (rawType != null) {
            return fromWholeBody(
                    restRequest,
                    overloads.choose(Set.of(), List.of(rawType)),
                    rawType.equals("bytea") ? Literals.ofBytes(body.bytes()) : body.text());
        }
        if (body.isForm()) {
            return fromText(overloads, body.fields(), restRequest.params());
        }
        JsonNode json = body.isEmpty()
                ? Json.object()
                : new Payloads(restRequest).read().json();
        JsonNode given = json.isArray() ? json.path(0) : json;
        Set<String> names =
                Set.copyOf(restRequest.param("columns").map(QueryParser::names).orElse(Json.keys(given)));
        Routine routine = overloads.choose(names, List.of("json", "jsonb"));
        if (routine.takesBody() && routine.parameters().get(0).type().is(DataType.Kind.JSON)) {
            return fromWholeBody(restRequest, routine, json.toString());
        }
        return new Arguments(
                routine,
                named(routine, names, parameter -> Expression.ofJson(given.path(parameter.name()), parameter.type())),
                restRequest.params());
    }

    static boolean appliesToResult(Param param, Operators operators) {
        return RESERVED_PARAMS.contains(param.name().substring(param.name().lastIndexOf('.') + 1))
                || operators.beginsFilter(param.value());
    }

    /**
     * Reads arguments from query parameters or form fields. A repeated name gives a list for a variadic parameter; for
     * any other parameter the last value is used.
     */
    private static Arguments fromText(Overloads overloads, List<Param> given, List<Param> resultParams) {
        Set<String> names = given.stream().map(Param::name).collect(toSet());
        Routine routine = overloads.choose(names, List.of());
        return new Arguments(
                routine,
                named(routine, names, parameter -> {
                    List<String> texts = given.stream()
                            .filter(param -> param.name().equals(parameter.name()))
                            .map(Param::value)
                            .toList();
                    return new Expression.Literal(
                            parameter.variadic()
                                    ? texts.stream().map(ArrayLiteral::quote).collect(joining(",", "{", "}"))
                                    : texts.get(texts.size() - 1),
                            parameter.type());
                }),
                resultParams);
    }

    private static Arguments fromWholeBody(RestRequest restRequest, Routine routine, String body) {
        Routine.Parameter parameter = routine.parameters().get(0);
        return new Arguments(
                routine, Map.of(parameter, new Expression.Literal(body, parameter.type())), restRequest.params());
    }

    private static Map<Routine.Parameter, Expression> named(
            Routine routine, Set<String> names, Function<Routine.Parameter, Expression> value) {
        Map<Routine.Parameter, Expression> values = new LinkedHashMap<>();
        routine.parameters().stream()
                .filter(parameter -> names.contains(parameter.name()))
                .forEach(parameter -> values.put(parameter, value.apply(parameter)));
        return values;
    }
}
