package dev.basil.rest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.catalog.DataType;
import dev.basil.catalog.Literals;
import dev.basil.catalog.Timestamps;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.http.Body;
import dev.basil.http.MediaType;
import dev.basil.model.Table;
import dev.basil.query.Mutation;
import dev.basil.schema.Field;
import dev.basil.sheet.CsvWriter;
import dev.basil.syntax.QueryParser;
import dev.basil.text.Json;
import java.time.ZoneId;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/** The rows in a request's body: JSON, CSV or a form, cut down to its {@code columns} parameter. */
record Payloads(Exchange exchange) {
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
        throw (exchange.door() == Door.REST ? ErrorCode.INVALID_BODY : ErrorCode.UNSUPPORTED_MEDIA)
                .failure("Content-Type not acceptable: " + body.type().name());
    }

    /** One row or an array of them, to insert. */
    Mutation.Payload rows(Table table) {
        Map<String, Field> shown =
                new HashMap<>(exchange.schema() == null ? table.definition().fields() : Map.of());
        shown.keySet().removeIf(exchange.pipeline().rights(table)::forbids);
        Mutation.Payload payload = read(shown);
        JsonNode json = payload.json();
        Optional<ZoneId> zone = exchange.preferences().find("timezone").map(ZoneId::of);
        if (zone.isPresent() || (exchange.door() == Door.REST && exchange.schema() == null)) {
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
        if (exchange.door() == Door.REST
                && json.isArray()
                && json.valueStream().anyMatch(row -> !row.isObject() || !sameKeys(table, row, json.path(0)))) {
            throw ErrorCode.INVALID_BODY.failure("All object keys must match");
        }
        return exchange.door() == Door.REST && !json.isContainerNode()
                ? new Mutation.Payload(Json.array(), false)
                : payload;
    }

    /** One row of changes. As in PostgREST, of an array the first counts; under {@code /api} only CSV may be one. */
    Mutation.Payload changes(Table table) {
        Mutation.Payload payload = rows(table);
        JsonNode json = payload.json();
        boolean unwrapped =
                json.isArray() && (exchange.door() == Door.REST || (payload.fromText() && json.size() == 1));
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
                        exchange.pipeline().links().named(table, key, null).target(),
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
            return exchange.door() == Door.REST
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
                && exchange.pipeline().links().find(table, name, null).isPresent();
    }

    private boolean sameKeys(Table table, JsonNode left, JsonNode right) {
        return Stream.concat(Json.keys(left).stream(), Json.keys(right).stream())
                .allMatch(key -> (left.has(key) && right.has(key)) || isRelation(table, key));
    }

    private ArrayNode csv(Body body, Map<String, Field> fields) {
        CsvWriter.Style style = exchange.door() == Door.REST ? CsvWriter.Style.POSTGREST : CsvWriter.Style.SPREADSHEET;
        return CsvBody.rows(body, fields, style, (line, row) -> {});
    }
}
