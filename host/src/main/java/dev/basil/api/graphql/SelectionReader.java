package dev.basil.api.graphql;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.query.Aggregate;
import dev.basil.query.FieldPath;
import dev.basil.query.Query;
import dev.basil.query.QueryLimits;
import dev.basil.query.QuerySettings;
import dev.basil.query.Selection;
import dev.basil.schema.catalog.Column;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import graphql.schema.DataFetchingFieldSelectionSet;
import graphql.schema.SelectedField;
import java.util.ArrayList;
import java.util.List;

/** Turns what one root field selects into a query, whose rows have each value under the key that the result needs. */
final class SelectionReader {
    /** Joins the keys of an aggregate and its column, which the database gives side by side. */
    static final String JOINT = ".";

    private static final int LONGEST_KEY = 63;

    private final QuerySettings queries;
    private final GraphqlSettings settings;
    private final ArgumentReader inputs;
    private int embeds;
    private double cost;

    SelectionReader(QuerySettings queries, GraphqlSettings settings, ArgumentReader inputs) {
        this.queries = queries;
        this.settings = settings;
        this.inputs = inputs;
    }

    /** How many values have been asked for, if every list is full. */
    double cost() {
        return cost;
    }

    /** {@code rows} is how many there may be at this depth. */
    Query rows(TableType tableType, DataFetchingFieldSelectionSet fields, int depth, double rows) {
        if (depth > settings.depth()) {
            throw ErrorCode.LIMIT_EXCEEDED.failure(
                    "The query is nested more than " + settings.depth() + " deep (graphql.depth)");
        }
        queries.grammar().limits().checkEmbedDepth(depth - 1);
        List<Selection> select = new ArrayList<>();
        for (SelectedField field : named(fields)) {
            Column column = tableType.readable.get(field.getName());
            select.add(
                    column == null
                            ? embed(tableType, field, depth, rows)
                            : new Selection.Value(
                                    key(field.getResultKey()), FieldPath.of(column.name()), null, null, null));
        }
        if (select.isEmpty()) {
            select.add(Selection.Value.of(tableType.readable.values().stream()
                    .map(Column::name)
                    .findFirst()
                    .orElseGet(() -> tableType
                            .readableEdges()
                            .findFirst()
                            .orElseThrow()
                            .getValue()
                            .spelling())));
        }
        QueryLimits.checkCount(select.size(), QueryLimits.SELECTED_ITEMS, "selected items");
        cost += rows * fields.getImmediateFields().size();
        return Query.ALL.withSelect(select);
    }

    Query aggregates(TableType tableType, DataFetchingFieldSelectionSet fields, double rows) {
        List<Selection> select =
                new ArrayList<>(List.of(new Selection.Value(JOINT, null, null, Aggregate.COUNT, null)));
        for (SelectedField function : named(fields)) {
            Aggregate aggregate = Aggregate.named(function.getName()).orElseThrow();
            if (aggregate == Aggregate.COUNT) {
                select.add(new Selection.Value(key(function.getResultKey()), null, null, aggregate, null));
            }
            named(function.getSelectionSet())
                    .forEach(field -> select.add(new Selection.Value(
                            key(function.getResultKey() + JOINT + field.getResultKey()),
                            FieldPath.of(requireNonNull(tableType.readable.get(field.getName()))
                                    .name()),
                            null,
                            aggregate,
                            null)));
        }
        QueryLimits.checkCount(select.size(), QueryLimits.SELECTED_ITEMS, "selected items");
        cost += rows * fields.getFields().size();
        return Query.ALL.withSelect(select);
    }

    private Selection embed(TableType tableType, SelectedField field, int depth, double rows) {
        QueryLimits.checkCount(++embeds, QueryLimits.EMBEDS, "embeds");
        JsonNode arguments = Json.MAPPER.valueToTree(field.getArguments());
        TableType.Edge edge = tableType.edges.get(field.getName());
        if (edge == null) {
            TableType.Edge counted =
                    requireNonNull(tableType.edges.get(field.getName().replaceFirst("Aggregate$", "")));
            return counted.embed(
                    key(field.getResultKey()),
                    inputs.shaped(
                            aggregates(counted.target(), field.getSelectionSet(), rows), counted.target(), arguments));
        }
        long each = edge.toOne()
                ? 1
                : Math.min(
                        queries.maxRows(),
                        Math.max(
                                0,
                                arguments
                                        .path("limit")
                                        .asLong(queries.pagination().standard())));
        return edge.embed(
                key(field.getResultKey()),
                inputs.shaped(
                        rows(edge.target(), field.getSelectionSet(), depth + 1, rows * each),
                        edge.target(),
                        arguments));
    }

    private static List<SelectedField> named(DataFetchingFieldSelectionSet fields) {
        return fields.getImmediateFields().stream()
                .filter(field -> !field.getName().startsWith("__"))
                .toList();
    }

    private static String key(String key) {
        QueryLimits.checkCount(key.length(), LONGEST_KEY, "characters in an alias");
        return key;
    }
}
