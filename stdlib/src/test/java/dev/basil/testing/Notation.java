package dev.basil.testing;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.json.JsonReadFeature;
import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.model.access.Caller;
import dev.basil.query.Condition;
import dev.basil.query.Grammar;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.parser.Param;
import dev.basil.query.parser.QueryParser;
import dev.basil.util.text.Json;
import java.util.stream.Stream;

/** Short ways for a test to write JSON, callers, queries and mutations. */
public final class Notation {
    private Notation() {}

    /** Reads JSON that may have single quotes and bare keys. */
    public static JsonNode json(String text) {
        try {
            return Json.MAPPER
                    .reader()
                    .withFeatures(JsonReadFeature.ALLOW_SINGLE_QUOTES, JsonReadFeature.ALLOW_UNQUOTED_FIELD_NAMES)
                    .readTree(text);
        } catch (JsonProcessingException e) {
            throw new IllegalArgumentException(e);
        }
    }

    public static Caller caller(String id, String role) {
        return Caller.of(Json.object().put("sub", id).put("role", role));
    }

    /** Reads a URL's query string, written without escapes. */
    public static Query query(String text) {
        return QueryParser.parse(
                Stream.of(text.split("&"))
                        .filter(pair -> !pair.isEmpty())
                        .map(pair -> pair.split("=", 2))
                        .map(pair -> new Param(pair[0], pair[1]))
                        .toList(),
                Grammar.STANDARD);
    }

    public static Condition where(String filters) {
        return query(filters).where();
    }

    public static Mutation insert(String rows) {
        return new Mutation.Insert(new Mutation.Payload(json(rows), false), null);
    }

    public static Mutation update(String filters, String changes) {
        return new Mutation.Update(where(filters), new Mutation.Payload(json(changes), false));
    }

    public static Mutation delete(String filters) {
        return new Mutation.Delete(where(filters), false);
    }
}
