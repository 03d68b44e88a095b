package dev.basil.model;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.schema.field.TextFormats;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;

/** The columns of a table whose values identify rows. Its methods compare keys and build conditions to look rows up. */
public record KeyColumns(Table table, List<String> columns) {
    /** The most keys in one look-up, which keeps it within both databases' limits on bound parameters. */
    public static final int ROWS_PER_LOOK_UP = 1000;

    public static KeyColumns primary(Table table) {
        return new KeyColumns(table, table.key());
    }

    /** Returns a condition that matches the rows with the same key as any of these. */
    public Condition matching(List<? extends JsonNode> rows) {
        return matching(rows, Operand.Data::new);
    }

    /** Works like {@link #matching(List)}, for rows whose values are in the form that the database stores. */
    public Condition matchingStored(List<? extends JsonNode> rows) {
        return matching(rows, Operand.Stored::new);
    }

    private Condition matching(List<? extends JsonNode> rows, Function<JsonNode, Operand> operand) {
        if (columns.size() == 1) {
            return Condition.compare(
                    columns.get(0),
                    Operator.IN,
                    new Operand.Items(rows.stream()
                            .<Operand>map(row -> operand.apply(row.path(columns.get(0))))
                            .toList()));
        }
        return new Condition.Or(rows.stream()
                .<Condition>map(row -> new Condition.And(columns.stream()
                        .map(column -> Condition.compare(column, Operator.EQ, operand.apply(row.path(column))))
                        .toList()))
                .toList());
    }

    /** Returns whether both rows contain a complete key and the two keys are equal. */
    public boolean agree(JsonNode left, JsonNode right) {
        return areIn(left) && areIn(right) && of(left).equals(of(right));
    }

    /**
     * Returns whether a key column is a PostgreSQL domain with a custom JSON representation. If so, only the database
     * can tell whether two keys are equal.
     */
    public boolean hasCustomRepresentation() {
        return columns.stream()
                .anyMatch(column -> table.column(column).type().conversions().fromJson() != null);
    }

    public boolean areIn(JsonNode row) {
        return !columns.isEmpty() && columns.stream().allMatch(row::hasNonNull);
    }

    /** Returns whether the row has a key that can be looked up. An invalid key is left for validation to report. */
    public boolean areValidIn(JsonNode row) {
        if (hasCustomRepresentation()) {
            return areIn(row);
        }
        try {
            columns.forEach(column -> Literals.toJson(
                    requireNonNullElse(
                            Literals.of(row.path(column), table.column(column).type()), ""),
                    table.column(column).type()));
            return areIn(row)
                    && columns.stream()
                            .map(row::path)
                            .allMatch(value -> value.isValueNode() && TextFormats.isStorable(value.asText()));
        } catch (Failure invalidValue) {
            return false;
        }
    }

    /** Returns the row's key in a canonical form, so that equal keys compare equal however they are written. */
    public List<String> of(JsonNode row) {
        return columns.stream()
                .map(column -> canonical(row.path(column), table.column(column).type()))
                .toList();
    }

    /** Returns the row's key as the id that names it in a URL and in the audit trail. */
    public String text(JsonNode row) {
        return CompositeId.format(
                columns.stream().map(column -> Json.text(row.path(column))).toList());
    }

    public static boolean same(JsonNode left, JsonNode right, DataType type) {
        return left.equals(right)
                || (!left.isNull() && !right.isNull() && canonical(left, type).equals(canonical(right, type)));
    }

    public static <T> List<List<T>> batches(List<T> items, int size) {
        return IntStream.range(0, (items.size() + size - 1) / size)
                .mapToObj(i -> items.subList(i * size, Math.min(items.size(), (i + 1) * size)))
                .toList();
    }

    private static String canonical(JsonNode value, DataType type) {
        String text = requireNonNullElse(Literals.of(value, type), "\0");
        try {
            return canonical(Literals.toJson(text, type));
        } catch (Failure invalidValue) {
            return text;
        }
    }

    private static String canonical(JsonNode value) {
        if (value.isObject()) {
            return Json.keys(value).stream()
                    .sorted()
                    .map(key -> Json.quote(key) + canonical(value.path(key)))
                    .collect(joining(",", "{", "}"));
        }
        if (value.isArray()) {
            return value.valueStream().map(KeyColumns::canonical).collect(joining(",", "[", "]"));
        }
        return value.isNumber() ? value.decimalValue().stripTrailingZeros().toString() : value.toString();
    }
}
