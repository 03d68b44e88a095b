package dev.basil.api.rest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.model.Table;
import dev.basil.ops.rowfile.CsvWriter;
import dev.basil.query.Mutation;
import dev.basil.query.parser.QueryParser;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.schema.field.Field;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.web.http.Body;
import dev.basil.web.http.MediaType;
import dev.basil.web.route.RestProtocol;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The rows in a request's body: JSON, CSV or a form, cut down to its {@code columns} parameter. */
record Payloads(RestRequest exchange) {
    /** The body as it is. */
    Mutation.Payload read() {
        return read(Map.of());
    }

    /** The body, in which a CSV file's columns are read as these fields. */
    private Mutation.Payload read(Map<String, Field> fields) {
        Body body = exchange.request().body();
        if (body.type().is(MediaType.CSV)) {
            return new Mutation.Payload(csv(body, fields), true);
        }
        if (body.isForm() || body.type().isJson() || body.type().equals(MediaType.NONE)) {
            return new Mutation.Payload(body.data(), body.isForm());
        }
        throw (exchange.protocol() == RestProtocol.POSTGREST ? ErrorCode.INVALID_BODY : ErrorCode.UNSUPPORTED_MEDIA)
                .failure("Content-Type not acceptable: " + body.type().name());
    }

    /** One row or an array of them, to insert. */
    Mutation.Payload rows(Table table) {
        Map<String, Field> shown =
                new HashMap<>(exchange.schema() == null ? table.definition().fields() : Map.of());
        shown.keySet().removeIf(exchange.service().accessRules(table)::forbids);
        Mutation.Payload payload = read(shown);
        JsonNode json = payload.json();
        Optional<ZoneId> zone = exchange.preferences().find("timezone").map(ZoneId::of);
        if (zone.isPresent() || (exchange.protocol() == RestProtocol.POSTGREST && exchange.schema() == null)) {
            interpret(table, json, zone);
        }
        Optional<List<String>> columns = columns(table);
        if (columns.isPresent()) {
            return new Mutation.Payload(
                    json.isArray()
                            ? Json.array()
                                    .addAll(json.valueStream()
                                            .map(row -> only(table, columns.get(), row))
                                            .toList())
                            : only(table, columns.get(), json),
                    payload.fromText());
        }
        if (exchange.protocol() == RestProtocol.POSTGREST
                && json.isArray()
                && json.valueStream().anyMatch(row -> !row.isObject() || !sameKeys(table, row, json.path(0)))) {
            throw ErrorCode.INVALID_BODY.failure("All object keys must match");
        }
        return exchange.protocol() == RestProtocol.POSTGREST && !json.isContainerNode()
                ? new Mutation.Payload(Json.array(), false)
                : payload;
    }

    /** One row of changes. As in PostgREST, of an array the first counts; under {@code /api} only CSV may be one. */
    Mutation.Payload changes(Table table) {
        Mutation.Payload payload = rows(table);
        JsonNode json = payload.json();
        boolean unwrapped = json.isArray()
                && (exchange.protocol() == RestProtocol.POSTGREST || (payload.fromText() && json.size() == 1));
        return unwrapped
                ? new Mutation.Payload(json.isEmpty() ? Json.object() : json.path(0), payload.fromText())
                : payload;
    }

    /** The columns that take their defaults where the body leaves them out. */
    List<String> defaulted(Table table) {
        return exchange.preferences().has("missing", "default")
                ? columns(table).orElse(List.of()).stream()
                        .filter(name -> !isRelation(table, name))
                        .toList()
                : List.of();
    }

    private Optional<List<String>> columns(Table table) {
        Optional<List<String>> columns = exchange.param("columns").map(QueryParser::names);
        columns.orElse(List.of()).stream()
                .filter(name -> !isRelation(table, name))
                .forEach(table::column);
        return columns;
    }

    private JsonNode only(Table table, List<String> columns, JsonNode row) {
        if (!row.isObject()) {
            return row;
        }
        boolean nulls = !exchange.preferences().has("missing", "default");
        ObjectNode kept = Json.object();
        columns.stream()
                .filter(name -> row.has(name) || (nulls && !isRelation(table, name)))
                .forEach(name -> kept.set(name, row.get(name)));
        return kept;
    }

    /** Reads each text as PostgREST would have it read, in these rows and those nested in them. */
    private void interpret(Table table, JsonNode rows, Optional<ZoneId> zone) {
        if (!(rows instanceof ObjectNode row)) {
            rows.forEach(one -> interpret(table, one, zone));
            return;
        }
        for (String key : Json.keys(row)) {
            JsonNode value = row.path(key);
            if (value.isTextual()) {
                table.relation()
                        .column(key)
                        .ifPresent(column -> row.set(key, meaning(table, column.type(), value, zone)));
            } else if (value.isContainerNode() && isRelation(table, key)) {
                interpret(
                        exchange.service().links().named(table, key, null).target(),
                        value.path("data").isArray() ? value.path("data") : value,
                        zone);
            }
        }
    }

    /** A timestamp without an offset is in the zone. Under {@code /rest/v1}, a number or boolean may be in quotes. */
    private JsonNode meaning(Table table, DataType type, JsonNode text, Optional<ZoneId> zone) {
        if (zone.isPresent() && type.is(DataType.Kind.TIMESTAMPTZ)) {
            return TextNode.valueOf(Timestamps.anchored(text.textValue(), zone.get()));
        }
        try {
            return exchange.protocol() == RestProtocol.POSTGREST
                            && table.declared()
                            && (type.kind().isNumber() || type.is(DataType.Kind.BOOLEAN))
                    ? Literals.toJson(text.textValue(), type)
                    : text;
        } catch (Failure leftToValidation) {
            return text;
        }
    }

    private boolean isRelation(Table table, String name) {
        return exchange.schema() == null
                && table.relation().column(name).isEmpty()
                && exchange.service().links().find(table, name, null).isPresent();
    }

    private boolean sameKeys(Table table, JsonNode left, JsonNode right) {
        return Stream.concat(Json.keys(left).stream(), Json.keys(right).stream())
                .allMatch(key -> (left.has(key) && right.has(key)) || isRelation(table, key));
    }

    private ArrayNode csv(Body body, Map<String, Field> fields) {
        CsvWriter.Style style =
                exchange.protocol() == RestProtocol.POSTGREST ? CsvWriter.Style.POSTGREST : CsvWriter.Style.SPREADSHEET;
        return CsvBody.rows(body, fields, style, (line, row) -> {});
    }
}
