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

/** Converts one root field's selection set to a query whose rows are keyed as the GraphQL result needs them. */
final class SelectionReader {
    /** Separates an aggregate's key from its column's key, because the database returns them in one flat row. */
    static final String KEY_SEPARATOR = ".";

    private static final int MAX_KEY_LENGTH = 63;

    private final QuerySettings queries;
    private final GraphqlSettings settings;
    private final ArgumentReader argumentReader;
    private int embedCount;
    private double cost;

    SelectionReader(QuerySettings queries, GraphqlSettings settings, ArgumentReader argumentReader) {
        this.queries = queries;
        this.settings = settings;
        this.argumentReader = argumentReader;
    }

    /** Returns the number of values selected so far, assuming that every list reaches its limit. */
    double cost() {
        return cost;
    }

    /**
     * Returns the query for a selection set.
     *
     * @param rows the maximum number of rows at this depth, from which the cost is computed
     */
    Query rows(TableType tableType, DataFetchingFieldSelectionSet fields, int depth, double rows) {
        if (depth > settings.depth()) {
            throw ErrorCode.LIMIT_EXCEEDED.failure(
                    "The query is nested more than " + settings.depth() + " deep (graphql.depth)");
        }
        queries.grammar().limits().checkEmbedDepth(depth - 1);
        List<Selection> select = new ArrayList<>();
        for (SelectedField field : dataFields(fields)) {
            Column column = tableType.readable.get(field.getName());
            select.add(
                    column == null
                            ? embed(tableType, field, depth, rows)
                            : new Selection.Value(
                                    checkedKey(field.getResultKey()), FieldPath.of(column.name()), null, null, null));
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
                            .queryName())));
        }
        QueryLimits.checkCount(select.size(), QueryLimits.SELECTED_ITEMS, "selected items");
        cost += rows * fields.getImmediateFields().size();
        return Query.ALL.withSelect(select);
    }

    Query aggregates(TableType tableType, DataFetchingFieldSelectionSet fields, double rows) {
        List<Selection> select =
                new ArrayList<>(List.of(new Selection.Value(KEY_SEPARATOR, null, null, Aggregate.COUNT, null)));
        for (SelectedField function : dataFields(fields)) {
            Aggregate aggregate = Aggregate.named(function.getName()).orElseThrow();
            if (aggregate == Aggregate.COUNT) {
                select.add(new Selection.Value(checkedKey(function.getResultKey()), null, null, aggregate, null));
            }
            dataFields(function.getSelectionSet())
                    .forEach(field -> select.add(new Selection.Value(
                            checkedKey(function.getResultKey() + KEY_SEPARATOR + field.getResultKey()),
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
        QueryLimits.checkCount(++embedCount, QueryLimits.EMBEDS, "embeds");
        JsonNode arguments = Json.MAPPER.valueToTree(field.getArguments());
        TableType.Edge edge = tableType.edges.get(field.getName());
        if (edge == null) {
            TableType.Edge aggregated =
                    requireNonNull(tableType.edges.get(field.getName().replaceFirst("Aggregate$", "")));
            return aggregated.embed(
                    checkedKey(field.getResultKey()),
                    argumentReader.applyArguments(
                            aggregates(aggregated.target(), field.getSelectionSet(), rows),
                            aggregated.target(),
                            arguments));
        }
        long rowsPerParent = edge.toOne()
                ? 1
                : Math.min(
                        queries.maxRows(),
                        Math.max(
                                0,
                                arguments
                                        .path("limit")
                                        .asLong(queries.pagination().standard())));
        return edge.embed(
                checkedKey(field.getResultKey()),
                argumentReader.applyArguments(
                        rows(edge.target(), field.getSelectionSet(), depth + 1, rows * rowsPerParent),
                        edge.target(),
                        arguments));
    }

    private static List<SelectedField> dataFields(DataFetchingFieldSelectionSet fields) {
        return fields.getImmediateFields().stream()
                .filter(field -> !field.getName().startsWith("__"))
                .toList();
    }

    private static String checkedKey(String key) {
        QueryLimits.checkCount(key.length(), MAX_KEY_LENGTH, "characters in an alias");
        return key;
    }
}
