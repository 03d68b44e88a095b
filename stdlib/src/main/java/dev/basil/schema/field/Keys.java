package dev.basil.schema.field;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.schema.catalog.DataType;
import dev.basil.util.error.Spelling;
import dev.basil.util.text.Options;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/**
 * What the table options {@code key}, {@code unique}, {@code indexes} and {@code search} declare.
 *
 * @param primary the columns of {@code key}, or empty if the table does not have that option
 */
public record Keys(List<String> primary, List<TableIndex> indexes, List<String> search) {
    public static final Keys NONE = new Keys(List.of(), List.of(), List.of());
    public static final List<String> OPTIONS = List.of("key", "unique", "indexes", "search");

    /** PostgreSQL allows no more columns in an index. */
    private static final int MAX_COLUMNS = 32;

    /** @throws Failure if an option is malformed, repeats another, or names a column that it cannot use */
    public static Keys read(Options options, Definition definition) {
        List<String> primary = options.has("key") ? columns(options, "key", options.get("key"), definition) : List.of();
        primary.forEach(column ->
                checkKeyColumn(options, requireNonNull(definition.fields().get(column))));
        definition.fields().values().stream()
                .filter(field -> field.type() instanceof FieldType.Id && !primary.isEmpty())
                .findFirst()
                .ifPresent(id -> {
                    throw options.mistake(
                            "key cannot go with " + id.name() + ", which is a schema.id() and so the key already."
                                    + " Remove that field, or use unique in place of key.");
                });
        List<TableIndex> indexes = Stream.of("unique", "indexes")
                .flatMap(option -> indexes(options, option, definition))
                .toList();
        Set<List<String>> seen = new HashSet<>(Set.of(primary.isEmpty() ? definition.primaryKey() : primary));
        for (TableIndex index : indexes) {
            if (!seen.add(index.columns())) {
                throw options.mistake(
                        "(" + String.join(", ", index.columns())
                                + ") is given twice among the key, unique and indexes. Each of these makes an index, so keep one.");
            }
        }
        return new Keys(primary, indexes, options.has("search") ? search(options, definition) : List.of());
    }

    /** PostgreSQL's index takes one more of its columns for all of the text together. */
    private static List<String> search(Options options, Definition definition) {
        List<String> columns = columns(options, "search", options.get("search"), definition);
        if (columns.size() == MAX_COLUMNS) {
            throw options.mistake("search takes at most " + (MAX_COLUMNS - 1) + " columns");
        }
        if (!options.has("key") && definition.primaryKey().isEmpty()) {
            throw options.mistake("search needs a primary key");
        }
        for (String column : columns) {
            if (!requireNonNull(definition.fields().get(column))
                    .type()
                    .storage()
                    .is(DataType.Kind.TEXT)) {
                throw options.mistake("search cannot hold " + column + ", which is not text");
            }
        }
        return columns;
    }

    private static Stream<TableIndex> indexes(Options options, String option, Definition definition) {
        JsonNode lists = options.get(option);
        if (options.has(option) && !(lists.isArray() && lists.valueStream().allMatch(JsonNode::isArray))) {
            throw options.mistake(
                    option + " must be a list of lists of columns, such as [[\"org_id\", \"number\"]], not " + lists);
        }
        return lists.valueStream()
                .map(list -> new TableIndex(columns(options, option, list, definition), option.equals("unique")));
    }

    private static List<String> columns(Options options, String option, JsonNode list, Definition definition) {
        if (!list.isArray()
                || list.isEmpty()
                || list.size() > MAX_COLUMNS
                || !list.valueStream().allMatch(JsonNode::isTextual)) {
            throw options.mistake(option + " needs a list of 1 to " + MAX_COLUMNS + " column names, not " + list);
        }
        Set<String> columns = new LinkedHashSet<>();
        for (JsonNode name : list) {
            String column = name.textValue();
            if (!definition.fields().containsKey(column)) {
                throw options.mistake(option + " names \"" + column + "\", which is not a field. "
                        + Spelling.advice(column, definition.fields().keySet()));
            }
            if (!columns.add(column)) {
                throw options.mistake(option + " names \"" + column + "\" twice");
            }
        }
        return List.copyOf(columns);
    }

    private static void checkKeyColumn(Options options, Field field) {
        DataType storage = field.type().storage();
        if (storage.is(DataType.Kind.JSON) || storage.is(DataType.Kind.ARRAY)) {
            throw options.mistake("key cannot hold " + field.name() + ", which is an object or an array");
        }
        if (field.type() instanceof FieldType.Ref ref && ref.onDelete() == FieldType.Ref.OnDelete.SET_NULL) {
            throw options.mistake(field.name() + " is part of the key, so it cannot be set to null on delete");
        }
    }
}
