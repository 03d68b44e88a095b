package dev.basil.api.describe;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.text.Json;
import dev.basil.web.http.MediaType;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One OpenAPI operation, as it is built up. */
final class Operation {
    private final ObjectNode json = Json.object();

    ObjectNode json() {
        return json;
    }

    static ObjectNode reference(String kind, String name) {
        return Json.object().put("$ref", "#/components/" + kind + "/" + name);
    }

    ObjectNode parameter(String place, String name, JsonNode schema, boolean required) {
        return json.withArrayProperty("parameters")
                .addObject()
                .put("name", name)
                .put("in", place)
                .put("required", required)
                .set("schema", schema);
    }

    /** Adds parameters that the document's components define. */
    void shared(String... names) {
        Stream.of(names).forEach(name -> json.withArrayProperty("parameters").add(reference("parameters", name)));
    }

    void body(JsonNode schema) {
        content(json.putObject("requestBody").put("required", true), schema);
    }

    /** The first meaning that is given to a status stands. */
    void response(int status, String meaning, @Nullable JsonNode schema) {
        ObjectNode response = Json.object().put("description", meaning);
        json.withObjectProperty("responses").putIfAbsent(Integer.toString(status), response);
        if (schema != null) {
            content(response, schema);
        }
    }

    private static void content(ObjectNode holder, JsonNode schema) {
        holder.putObject("content").putObject(MediaType.JSON).set("schema", schema);
    }
}
