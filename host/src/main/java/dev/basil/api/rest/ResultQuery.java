package dev.basil.api.rest;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeType;
import dev.basil.engine.read.Page;
import dev.basil.query.Query;
import dev.basil.query.QueryLimits;
import dev.basil.query.Read;
import dev.basil.query.parser.Param;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.web.http.Response;
import java.util.EnumSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The selection, filters, order and paging that a URL requests for a script's result. The database applies them. */
record ResultQuery(RestRequest restRequest, Query query) {
    private static final int MAX_COLUMNS = 1000;

    /** @throws Failure for any error in the parameters that can be detected before the script runs */
    static ResultQuery parse(RestRequest restRequest, List<Param> params) {
        Query query = restRequest.query(params);
        if (query.embeds().findAny().isPresent()) {
            throw ErrorCode.BAD_REQUEST
                    .failure("The result of a script has no relationships to embed")
                    .withHint("Select the related rows in the script.");
        }
        return new ResultQuery(restRequest, query);
    }

    /** Applies the query to the response's body. An error, a redirect or an empty response is returned unchanged. */
    Response apply(Response response) {
        if (response.status() >= 300 || response.body().length == 0) {
            return response;
        }
        boolean isJson = response.header("Content-Type").orElse("").startsWith("application/json");
        JsonNode result = isJson ? Json.parse(response.body()) : Json.MAPPER.nullNode();
        Page page = read(result.isArray() ? result.valueStream().toList() : List.of(result));
        byte[] body = result.isArray() ? page.json() : page.first().orElse(Json.bytes(Json.MAPPER.nullNode()));
        return response.withBody(Response.JSON, body).without("Link").with("Content-Range", page.range());
    }

    private Page read(List<JsonNode> rows) {
        Read.Count count = restRequest.preferences().count(rows.size()) == null ? null : Read.Count.EXACT;
        if (rows.isEmpty()) {
            return new Page(List.of(), List.of(), 0, false, count == null ? null : 0L, null, null);
        }
        List<Column> columns = columnsOf(rows);
        if (columns.isEmpty() || !rows.stream().allMatch(JsonNode::isObject)) {
            throw ErrorCode.BAD_REQUEST.failure(
                    "The function ran, but returned no rows of columns to select from, filter, order or page");
        }
        return restRequest.service().filter(columns, rows, new Read(query, count, Read.Paging.NONE, null));
    }

    private static List<Column> columnsOf(List<JsonNode> rows) {
        Map<String, Set<JsonNodeType>> kinds = new LinkedHashMap<>();
        rows.forEach(row -> row.forEachEntry(
                (name, value) -> kinds.computeIfAbsent(name, first -> EnumSet.noneOf(JsonNodeType.class))
                        .add(value.getNodeType())));
        QueryLimits.checkCount(kinds.size(), MAX_COLUMNS, "columns in the function's result");
        return kinds.entrySet().stream()
                .map(column -> Column.of(column.getKey(), typeOf(column.getValue())))
                .toList();
    }

    /** Returns the type for a column that holds these kinds of value. A column of mixed kinds is JSON. */
    private static DataType typeOf(Set<JsonNodeType> kinds) {
        List<JsonNodeType> known =
                kinds.stream().filter(kind -> kind != JsonNodeType.NULL).toList();
        if (known.size() != 1) {
            return known.isEmpty() ? DataType.TEXT : DataType.JSONB;
        }
        return switch (known.get(0)) {
            case STRING -> DataType.TEXT;
            case NUMBER -> DataType.NUMERIC;
            case BOOLEAN -> DataType.BOOLEAN;
            default -> DataType.JSONB;
        };
    }
}
