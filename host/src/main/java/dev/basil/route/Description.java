package dev.basil.route;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.error.Failure;
import dev.basil.error.FieldError;
import dev.basil.http.Body;
import dev.basil.http.Request;
import dev.basil.http.UrlEncoding;
import dev.basil.model.Model;
import dev.basil.schema.Definition;
import dev.basil.schema.Field;
import dev.basil.schema.Validation;
import dev.basil.text.Json;
import dev.basil.text.Options;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What {@code api.describe} says of a handler.
 *
 * @param returns the shape of a good answer, or with {@code many}, of each of its items
 */
public record Description(
        @Nullable String summary,
        @Nullable String text,
        @Nullable Definition body,
        @Nullable Definition query,
        @Nullable Definition returns,
        boolean many) {
    public static final Description NONE = new Description(null, null, null, null, null, false);

    /** Each shape is <code>{name, fields}</code> or <code>{table}</code>. */
    public static Description read(JsonNode json, String owner, Model model) {
        Options options = Options.of(
                json, owner + ", api.describe", "summary", "description", "body", "query", "returns", "many");
        return new Description(
                options.text("summary").orElse(null),
                options.text("description").orElse(null),
                shape(options.get("body"), model),
                shape(options.get("query"), model),
                shape(options.get("returns"), model),
                options.flag("many", false));
    }

    /**
     * The described parts of a request, typed and with their defaults, under their names in a script's {@code req}.
     *
     * @throws Failure 400 naming each bad field
     */
    public Map<String, JsonNode> validated(Request request) {
        Map<String, JsonNode> parts = new HashMap<>();
        List<FieldError> errors = new ArrayList<>();
        if (query != null) {
            // Other parameters are let through, since paging and PostgREST's filters use them.
            ObjectNode given = UrlEncoding.toJson(request.params());
            ObjectNode described = given.deepCopy().retain(query.fields().keySet());
            parts.put("query", given.setAll(checked(query, described, true, true, errors)));
        }
        if (body != null && !request.onlyReads()) {
            Body sent = request.body();
            parts.put(
                    "body",
                    checked(
                            body,
                            sent.isEmpty() ? Json.object() : sent.data(),
                            sent.isForm(),
                            !request.method().equals("PATCH"),
                            errors));
        }
        if (!errors.isEmpty()) {
            throw Failure.invalid(errors);
        }
        return parts;
    }

    private static ObjectNode checked(
            Definition shape, JsonNode given, boolean fromText, boolean whole, List<FieldError> errors) {
        Validation validation = new Validation(fromText);

        ObjectNode values =
                whole ? validation.newRow(shape, "", given) : validation.changes(shape, "", given, field -> false);
        for (Field field : shape.fields().values()) {
            if (whole && field.defaultValue() != null && !field.isProtected()) {
                values.putIfAbsent(field.name(), field.defaultValue());
            }
        }
        errors.addAll(validation.errors());
        return values;
    }

    private static @Nullable Definition shape(JsonNode json, Model model) {
        if (json.isMissingNode()) {
            return null;
        }
        return json.has("table")
                ? model.table(json.path("table").asText()).definition()
                : Definition.read(json.path("name").asText(), json.path("fields"));
    }
}
