package dev.basil.web.route;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.model.access.Policy;
import dev.basil.schema.field.Definition;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.Validation;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import dev.basil.util.text.Json;
import dev.basil.util.text.Options;
import dev.basil.web.http.Body;
import dev.basil.web.http.Request;
import dev.basil.web.http.UrlEncoding;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The description that {@code api.describe} attaches to a handler.
 *
 * @param returns the shape of a successful response or, if {@code many} is set, of each of its items
 */
public record HandlerDescription(
        @Nullable String summary,
        @Nullable String text,
        @Nullable Shape body,
        @Nullable Shape query,
        @Nullable Shape returns,
        boolean many) {
    public static final HandlerDescription NONE = new HandlerDescription(null, null, null, null, null, false);

    /** The fields of a body, query or result. {@code table} is set if they are taken from a table. */
    public record Shape(Definition definition, @Nullable Table table) {
        /**
         * Returns a table's shape. Columns that its policy sets are made optional, since a request need not give them.
         */
        static Shape of(Table table) {
            Policy policy = table.options().policy();
            return new Shape(
                    table.definition()
                            .map(field -> policy != null && policy.set().containsKey(field.name())
                                    ? Field.of(field.name(), field.type(), false)
                                    : field),
                    table);
        }

        /**
         * Adds the fields' defaults, unless the shape is a table's. A table fills in its own defaults, and adding them
         * here would make them count as values that the caller set.
         */
        ObjectNode withDefaults(ObjectNode values) {
            for (Field field : definition.fields().values()) {
                if (table == null && field.defaultValue() != null && !field.readOnly()) {
                    values.putIfAbsent(field.name(), field.defaultValue());
                }
            }
            return values;
        }
    }

    /** Reads a description, in which each shape is <code>{name, fields}</code> or <code>{table}</code>. */
    public static HandlerDescription read(JsonNode json, String owner, Model model) {
        Options options = Options.of(
                json, owner + ", api.describe", "summary", "description", "body", "query", "returns", "many");
        return new HandlerDescription(
                options.text("summary").orElse(null),
                options.text("description").orElse(null),
                shape(options.get("body"), model),
                shape(options.get("query"), model),
                shape(options.get("returns"), model),
                options.flag("many", false));
    }

    /**
     * Validates the described parts of a request. Returns them converted to their types and with defaults added, keyed
     * by their names in a script's {@code req}.
     *
     * @throws Failure 400 naming each bad field
     */
    public Map<String, JsonNode> validated(Request request) {
        Map<String, JsonNode> parts = new HashMap<>();
        List<FieldError> errors = new ArrayList<>();
        if (query != null) {
            // Other parameters are let through, since paging and PostgREST's filters use them.
            ObjectNode given = UrlEncoding.toJson(request.params());
            Set<String> names = query.definition().fields().keySet();
            Validation validation = new Validation(true);
            ObjectNode values =
                    validation.newRow(query.definition(), "", given.deepCopy().retain(names));
            // An empty number, as a blank form input sends, is treated as absent.
            parts.put("query", given.remove(names).setAll(query.withDefaults(values.removeNulls())));
            errors.addAll(validation.errors());
        }
        if (body != null && !request.onlyReads()) {
            parts.put("body", checkedBody(body, request, errors));
        }
        if (!errors.isEmpty()) {
            throw Failure.invalid(errors);
        }
        return parts;
    }

    private static ObjectNode checkedBody(Shape shape, Request request, List<FieldError> errors) {
        Body sent = request.body();
        JsonNode given = sent.isEmpty() ? Json.object() : sent.data();
        if (!given.isObject()) {
            errors.add(new FieldError("", FieldError.Code.TYPE, "The body must be an object"));
            return Json.object();
        }
        Validation validation = new Validation(sent.isForm());
        ObjectNode values = request.method().equals("PATCH")
                ? validation.changes(shape.definition(), "", given, field -> false)
                : shape.withDefaults(validation.newRow(shape.definition(), "", given));
        errors.addAll(validation.errors());
        return values;
    }

    private static @Nullable Shape shape(JsonNode json, Model model) {
        if (json.isMissingNode()) {
            return null;
        }
        return json.has("table")
                ? Shape.of(model.table(json.path("table").asText()))
                : new Shape(Definition.read(json.path("name").asText(), json.path("fields")), null);
    }
}
