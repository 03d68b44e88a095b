package dev.basil.schema.field;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.schema.catalog.SearchIndex;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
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

/** A named set of fields, in the order they were declared. Only a table's definition has {@code keys}. */
public record Definition(String name, Map<String, Field> fields, Keys keys) {
    /** The limit is in bytes. PostgreSQL truncates longer names. */
    private static final int MAX_NAME_LENGTH = 63;

    public static Definition of(String name, List<Field> fields) {
        Map<String, Field> byName = new LinkedHashMap<>();
        fields.forEach(field -> byName.put(field.name(), field));
        return new Definition(name, Collections.unmodifiableMap(byName), Keys.NONE);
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
        for (Field field : definition.fields().values()) {
            if (field.type() instanceof FieldType.Counter counter) {
                definition.checkParents(field.name(), counter);
            }
        }
        return definition;
    }

    private void checkParents(String field, FieldType.Counter counter) {
        List<String> others = fields.values().stream()
                .filter(other -> !other.isCounter())
                .map(Field::name)
                .toList();
        for (String parent : counter.per()) {
            if (!others.contains(parent) || Collections.frequency(counter.per(), parent) > 1) {
                throw ErrorCode.SITE.failure(name + "." + field + ": per must name other fields, each once, and not \""
                        + parent + "\". " + Spelling.advice(parent, others));
            }
        }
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

    /** Returns the columns of the option {@code key}, or else the field of type id, or else the field named {@code id}. */
    public List<String> primaryKey() {
        return keys.primary().isEmpty()
                ? ids().findFirst().or(() -> Optional.ofNullable(fields.get("id"))).map(Field::name).stream()
                        .toList()
                : keys.primary();
    }

    /** Returns the primary key if it is a single field. */
    public Optional<Field> key() {
        return Optional.of(primaryKey()).filter(key -> key.size() == 1).map(key -> fields.get(key.get(0)));
    }

    /** Returns every index that the fields and the table options ask for, apart from the primary key's. */
    public List<TableIndex> indexes() {
        return Stream.of(
                        fields.values().stream().flatMap(field -> TableIndex.of(field).stream()),
                        keys.indexes().stream(),
                        counterIndexes())
                .flatMap(indexes -> indexes)
                .filter(index -> !index.columns().equals(primaryKey()))
                .distinct()
                .toList();
    }

    /** Returns the definition of a table with these keys, in which the primary key's fields are required. */
    public Definition withKeys(Keys declared) {
        return new Definition(name, fields, declared)
                .map(field -> declared.primary().contains(field.name()) ? field.asRequired() : field);
    }

    /** Returns the index that the option {@code search} asks for, on the table with this definition and name. */
    public Optional<SearchIndex> searchIndex(String table) {
        return keys.search().isEmpty()
                ? Optional.empty()
                : Optional.of(new SearchIndex(table, primaryKey(), keys.search()));
    }

    public Definition map(UnaryOperator<Field> change) {
        return withFields(fields.values().stream().map(change));
    }

    public Definition with(Field added) {
        return withFields(Stream.concat(fields.values().stream(), Stream.of(added)));
    }

    /** A counter's numbers are unique under each parent, and that index also finds the highest of them. */
    private Stream<TableIndex> counterIndexes() {
        return fields.values().stream()
                .flatMap(field -> field.type() instanceof FieldType.Counter counter
                        ? Stream.of(Stream.concat(counter.per().stream(), Stream.of(field.name()))
                                .toList())
                        : Stream.empty())
                .filter(columns -> keys.indexes().stream()
                        .noneMatch(index -> index.columns().equals(columns)))
                .map(columns -> new TableIndex(columns, true));
    }

    private Definition withFields(Stream<Field> changed) {
        return new Definition(name, of(name, changed.toList()).fields(), keys);
    }

    private Stream<Field> ids() {
        return fields.values().stream().filter(field -> field.type() instanceof FieldType.Id);
    }
}
