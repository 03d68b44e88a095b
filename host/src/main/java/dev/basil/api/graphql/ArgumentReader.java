package dev.basil.api.graphql;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.query.Condition;
import dev.basil.query.FieldPath;
import dev.basil.query.Grammar;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.query.Ordering;
import dev.basil.query.Query;
import dev.basil.query.QueryLimits;
import dev.basil.query.Selection;
import dev.basil.query.Window;
import dev.basil.schema.catalog.Column;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads the arguments of one root field and its nested fields, and counts them against the query limits. */
final class ArgumentReader {
    /** The {@code orderBy} field that sorts by a distance operator. */
    static final String DISTANCE = "_distance";

    private final Grammar grammar;
    private int conditionCount;

    ArgumentReader(Grammar grammar) {
        this.grammar = grammar;
    }

    /** Returns the query with a field's {@code where}, {@code orderBy}, {@code limit} and {@code offset} applied. */
    Query applyArguments(Query query, TableType tableType, JsonNode arguments) {
        List<Selection> select = new ArrayList<>(query.select());
        List<Ordering> order = new ArrayList<>();
        arguments
                .path("orderBy")
                .forEach(term -> requireSingleField(term).forEachEntry((name, value) -> {
                    TableType.Edge edge = tableType.edges.get(name);
                    if (edge == null) {
                        ordering(null, tableType, name, value).ifPresent(order::add);
                        return;
                    }
                    // A query can order by a related table only if it embeds it. An embed that selects nothing leaves
                    // the rows unchanged.
                    String alias = "order " + select.size();
                    select.add(edge.embed(alias, Query.ALL.withSelect(List.of())));
                    requireSingleField(value)
                            .forEachEntry((field, direction) -> ordering(alias, edge.target(), field, direction)
                                    .ifPresent(order::add));
                }));
        QueryLimits.checkCount(order.size(), QueryLimits.ORDER_TERMS, "order terms");
        JsonNode search = arguments.path("search");
        return new Query(
                select,
                where(tableType, arguments.path("where"))
                        .and(search.isTextual() ? new Condition.Search(search.textValue()) : Condition.always()),
                order,
                new Window(count(arguments, "offset", 0), count(arguments, "limit", Window.UNLIMITED)));
    }

    Condition where(TableType tableType, JsonNode where) {
        return condition(tableType, where, 0);
    }

    /** Converts an input row, or a list of rows, to the form that a REST request body has. */
    JsonNode data(TableType tableType, JsonNode given) {
        if (given.isArray()) {
            return Json.array()
                    .addAll(given.valueStream().map(row -> data(tableType, row)).toList());
        }
        ObjectNode row = Json.object();
        given.forEachEntry((name, value) -> {
            Column column = (tableType.takesInput() ? tableType.writable : tableType.readable).get(name);
            TableType.Edge edge = tableType.edges.get(name);
            if (column != null || name.equals("_delete")) {
                row.set(column == null ? name : column.name(), value);
            } else if (edge != null && !value.isNull()) {
                row.putObject(edge.queryName())
                        .put("_write_mode", given.path(name + "Mode").asText("diff"))
                        .set("data", data(edge.target(), value));
            }
        });
        return row;
    }

    private Condition condition(TableType tableType, JsonNode where, int depth) {
        grammar.limits().checkFilterDepth(depth);
        return new Condition.And(where.propertyStream()
                .map(member -> member(tableType, member.getKey(), member.getValue(), depth))
                .toList());
    }

    private Condition member(TableType tableType, String name, JsonNode value, int depth) {
        if (value.isNull()) {
            throw ErrorCode.BAD_REQUEST.failure(
                    "The filter on " + name + " is null. Use {isNull: true} to test for NULL, or leave it out.");
        }
        Supplier<List<Condition>> members = () -> value.valueStream()
                .map(member -> condition(tableType, member, depth + 1))
                .toList();
        TableType.Edge edge = tableType.edges.get(name);
        if (edge != null) {
            grammar.limits().checkConditions(++conditionCount);
            return new Condition.Related(edge.queryName(), condition(edge.target(), value, depth + 1));
        }
        return switch (name) {
            case "_and" -> new Condition.And(members.get());
            case "_or" -> new Condition.Or(members.get());
            case "_not" -> new Condition.Not(condition(tableType, value, depth + 1));
            default ->
                new Condition.And(value.propertyStream()
                        .map(test -> comparison(
                                requireNonNull(tableType.readable.get(name)).name(), test.getKey(), test.getValue()))
                        .toList());
        };
    }

    private Condition comparison(String column, String word, JsonNode value) {
        grammar.limits().checkConditions(++conditionCount);
        if (value.isNull()) {
            throw ErrorCode.BAD_REQUEST.failure(
                    column + " is compared with null. Use {isNull: true} to test for NULL.");
        }
        if (word.equals("isNull")) {
            return Condition.compare(
                    column, Operator.IS, value.asBoolean() ? Operand.Truth.NULL : Operand.Truth.NOT_NULL);
        }
        Operator operator = grammar.operators().named(word).orElseThrow();
        if (operator != Operator.IN) {
            return Condition.compare(column, operator, new Operand.Data(value));
        }
        grammar.limits().checkListItems(value.size());
        return Condition.compare(
                column,
                operator,
                new Operand.Items(
                        value.valueStream().<Operand>map(Operand.Data::new).toList()));
    }

    /**
     * Checks that an {@code orderBy} item sets at most one field. The fields of an input object are unordered, so it
     * would be unclear which of two sorts first.
     */
    private static JsonNode requireSingleField(JsonNode term) {
        if (term.valueStream().filter(value -> !value.isNull()).count() > 1) {
            throw ErrorCode.BAD_REQUEST.failure(
                    "Each item of orderBy takes one field, as in [{title: ASC}, {id: DESC}]");
        }
        return term;
    }

    private Optional<Ordering> ordering(@Nullable String embed, TableType tableType, String name, JsonNode value) {
        if (value.isNull()) {
            return Optional.empty();
        }
        boolean byDistance = name.equals(DISTANCE);
        String field = byDistance ? value.path("field").asText() : name;
        Column column = Optional.ofNullable(tableType.readable.get(field))
                .orElseThrow(() -> ErrorCode.BAD_REQUEST.failure(
                        byDistance
                                ? tableType.name + " has no field " + field
                                : "orderBy reaches through one relation, and no further"));
        String word = (byDistance ? value.path("direction") : value).asText();
        return Optional.of(new Ordering(
                embed,
                FieldPath.of(column.name()),
                byDistance ? measure(value) : null,
                word.startsWith("DESC"),
                word.equals("DESC") || word.endsWith("FIRST")));
    }

    private Ordering.Measure measure(JsonNode distance) {
        String word = distance.path("operator").asText();
        Operator operator = grammar.operators()
                .named(word)
                .filter(Operator::isMeasure)
                .orElseThrow(() -> ErrorCode.BAD_REQUEST.failure(word + " is not a distance, such as l2_distance"));
        return new Ordering.Measure(operator, new Operand.Data(distance.path("to")));
    }

    private static long count(JsonNode arguments, String name, long fallback) {
        long count = arguments.path(name).asLong(fallback);
        if (count < 0) {
            throw ErrorCode.BAD_REQUEST.failure(name + " cannot be negative");
        }
        return count;
    }
}
