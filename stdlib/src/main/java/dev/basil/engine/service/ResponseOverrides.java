package dev.basil.engine.service;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.TransactionSettings;
import dev.basil.query.parser.Param;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The status and headers that SQL has set through {@code response.status} and {@code response.headers}. */
public record ResponseOverrides(@Nullable Integer status, List<Param> headers) {
    static final ResponseOverrides NONE = new ResponseOverrides(null, List.of());

    /** @throws Failure 500 if either setting is malformed */
    static ResponseOverrides parse(TransactionSettings.Output output) {
        if (!output.status().matches("([2-9]\\d\\d)?")) {
            throw new Failure(500, "PGRST112", "response.status guc must be a valid status code");
        }
        return new ResponseOverrides(
                output.status().isEmpty() ? null : Integer.valueOf(output.status()),
                output.headers().isEmpty() ? List.of() : parseHeaders(output.headers()));
    }

    private static List<Param> parseHeaders(String json) {
        return Json.tryParse(json)
                .filter(JsonNode::isArray)
                .filter(list -> list.valueStream()
                        .allMatch(header -> header.isObject()
                                && header.size() == 1
                                && header.valueStream().allMatch(JsonNode::isTextual)))
                .orElseThrow(
                        () -> new Failure(
                                500,
                                "PGRST111",
                                "response.headers guc must be a JSON array composed of objects with a single key and a string value"))
                .valueStream()
                .flatMap(JsonNode::propertyStream)
                .map(header -> new Param(header.getKey(), header.getValue().textValue()))
                .toList();
    }
}
