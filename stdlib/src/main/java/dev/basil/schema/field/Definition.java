package dev.basil.schema.field;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/** A named set of fields, in the order they were declared. */
public record Definition(String name, Map<String, Field> fields) {
    /** The limit is in bytes. PostgreSQL truncates longer names. */
    private static final int MAX_NAME_LENGTH = 63;

    public static Definition of(String name, List<Field> fields) {
        Map<String, Field> byName = new LinkedHashMap<>();
        fields.forEach(field -> byName.put(field.name(), field));
        return new Definition(name, Collections.unmodifiableMap(byName));
    }

    /**
     * Reads a definition from a JSON object of fields.
     *
     * @throws Failure naming the field and option that are invalid
     */
    public static Definition read(String name, JsonNode fields) {
        if (!fields.isObject() || fields.isEmpty()) {
            throw ErrorCode.SITE.failure(name + ": a definition needs an object with at least one field");
        }
        Set<String> seen = new TreeSet<>(String.CASE_INSENSITIVE_ORDER);
        for (String field : Json.keys(fields)) {
            checkName(field, name + ": the field name");
            if (!seen.add(field)) {
                throw ErrorCode.SITE.failure(name + ": two fields differ only by case: " + field);
            }
        }
        Definition definition = of(
                name,
                Json.keys(fields).stream()
                        .map(field -> FieldReader.read(field, fields.path(field), name + "." + field))
                        .toList());
        if (definition.ids().count() > 1) {
            throw ErrorCode.SITE.failure(name + ": only one field can be an id; use schema.ref() for another table's");
        }
        return definition;
    }

    /** Refuses a table or column name that one of the databases could not hold. */
    public static void checkName(String name, String what) {
        if (name.isBlank()
                || name.getBytes(UTF_8).length > MAX_NAME_LENGTH
                || name.chars().anyMatch(Character::isISOControl)) {
            throw ErrorCode.SITE.failure(
                    what + " \"" + name + "\" must be 1 to " + MAX_NAME_LENGTH + " bytes, without control characters");
        }
    }

    /** Returns the primary key, which is the field of type id or, failing that, the field named {@code id}. */
    public Optional<Field> key() {
        return ids().findFirst().or(() -> Optional.ofNullable(fields.get("id")));
    }

    public Definition map(UnaryOperator<Field> change) {
        return of(name, fields.values().stream().map(change).toList());
    }

    public Definition with(Field added) {
        return of(
                name, Stream.concat(fields.values().stream(), Stream.of(added)).toList());
    }

    private Stream<Field> ids() {
        return fields.values().stream().filter(field -> field.type() instanceof FieldType.Id);
    }
}
