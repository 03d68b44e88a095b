package dev.basil.schema.field;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import dev.basil.util.error.FieldError.Code;
import dev.basil.util.text.Json;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;

/**
 * Validates input against fields. It collects an error for each invalid field and returns values in their stored form.
 */
public final class Validation {
    /** Without this limit, the errors for a bulk write could be far larger than the request. */
    private static final int MAX_ERRORS = 100;

    private final boolean fromText;
    private final List<FieldError> errors = new ArrayList<>();

    /** {@code fromText} says that the input was a form or CSV, in which numbers and booleans are text too. */
    public Validation(boolean fromText) {
        this.fromText = fromText;
    }

    public List<FieldError> errors() {
        return Collections.unmodifiableList(errors);
    }

    /**
     * Ends the validation.
     *
     * @throws Failure listing the errors, if there are any
     */
    public void finish() {
        if (!errors.isEmpty()) {
            throw Failure.invalid(errors);
        }
    }

    /** Validates a complete new row. {@code path} is the row's location in the input. */
    public ObjectNode newRow(Definition definition, String path, JsonNode row) {
        ObjectNode checked = changes(definition, path, row, field -> false);
        requireAll(definition, path, row);
        return checked;
    }

    /** Rejects each required field that the row lacks. */
    public void requireAll(Definition definition, String path, JsonNode row) {
        for (Field field : definition.fields().values()) {
            if (row.isObject() && !field.isOptional() && !row.has(field.name())) {
                reject(FieldError.path(path, field.name()), Code.REQUIRED, "is required");
            }
        }
    }

    /**
     * Validates only the fields that the row contains. A read-only field is rejected unless {@code trusted} accepts it.
     */
    public ObjectNode changes(Definition definition, String path, JsonNode row, Predicate<String> trusted) {
        ObjectNode checked = Json.object();
        if (!row.isObject()) {
            add(new FieldError(path, Code.TYPE, (path.isEmpty() ? "The row" : path) + " must be an object"));
        }
        for (Map.Entry<String, JsonNode> given : row.properties()) {
            String at = FieldError.path(path, given.getKey());
            Field field = definition.fields().get(given.getKey());
            if (field == null) {
                reject(at, Code.UNKNOWN_FIELD, "is not a field of " + definition.name());
            } else if (field.readOnly() && !trusted.test(field.name())) {
                reject(at, Code.READ_ONLY, "is read-only");
            } else {
                checked.set(field.name(), value(field, at, given.getValue()));
            }
        }
        return checked;
    }

    public void reject(String path, Code code, String complaint) {
        add(FieldError.of(path, code, complaint));
    }

    /** Validates one value and returns its stored form. If the value is invalid, the result must not be used. */
    public JsonNode value(Field field, String path, JsonNode given) {
        try {
            JsonNode value =
                    fromText && given.isTextual() ? FieldValues.fromText(field.type(), given.textValue()) : given;
            if (value.isNull()) {
                if (field.required() || field.type() instanceof FieldType.Id) {
                    reject(path, Code.REQUIRED, "is required");
                }
                return value;
            }
            JsonNode stored = FieldValues.conform(field.type(), value);
            checkBounds(field, path, stored);
            if (field.type() instanceof FieldType.ObjectOf shape) {
                ObjectNode checked = newRow(shape.definition(), path, stored);
                shape.definition().fields().values().stream()
                        .filter(inner -> inner.defaultValue() != null)
                        .forEach(inner -> checked.putIfAbsent(inner.name(), inner.defaultValue()));
                return checked;
            }
            return field.type() instanceof FieldType.ListOf list && list.element() != null
                    ? elements(list.element(), path, stored)
                    : stored;
        } catch (FieldValues.Mismatch mismatch) {
            reject(path, mismatch.code(), mismatch.complaint());
            return given;
        }
    }

    private JsonNode elements(Field element, String path, JsonNode list) {
        ArrayNode checked = Json.array();
        for (int i = 0; i < list.size(); i++) {
            checked.add(value(element, path + "[" + i + "]", list.path(i)));
        }
        return checked;
    }

    private void checkBounds(Field field, String path, JsonNode value) {
        if (field.min() != null || field.max() != null) {
            boolean bytes = field.type() == FieldType.Plain.BYTES;
            String unit = bytes ? " bytes" : value.isTextual() ? " characters" : " items";
            int length = value.isTextual()
                    ? value.textValue().codePointCount(0, value.textValue().length())
                    : value.size();
            BigDecimal size =
                    value.isNumber() ? value.decimalValue() : BigDecimal.valueOf(bytes ? length / 2 - 1 : length);
            if (field.min() != null && size.compareTo(field.min()) < 0) {
                reject(
                        path,
                        value.isNumber() ? Code.MIN_VALUE : Code.MIN_LENGTH,
                        value.isNumber()
                                ? "must be at least " + field.min()
                                : "must have at least " + field.min() + unit);
                return;
            }
            if (field.max() != null && size.compareTo(field.max()) > 0) {
                reject(
                        path,
                        value.isNumber() ? Code.MAX_VALUE : Code.MAX_LENGTH,
                        value.isNumber()
                                ? "must be at most " + field.max()
                                : "must have at most " + field.max() + unit);
                return;
            }
        }
        if (field.pattern() != null && !field.pattern().isFoundIn(value.asText())) {
            reject(path, Code.PATTERN, "must match " + field.pattern().source());
        }
    }

    public void add(FieldError error) {
        if (errors.size() < MAX_ERRORS) {
            errors.add(error);
        }
    }
}
