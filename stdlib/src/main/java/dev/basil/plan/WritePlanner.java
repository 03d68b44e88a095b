package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.catalog.Column;
import dev.basil.catalog.DataType;
import dev.basil.catalog.QualifiedName;
import dev.basil.model.Table;
import dev.basil.query.Condition;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Plans the statements that change one table, from rows that have been validated. */
public final class WritePlanner {
    private final Planner planner;
    private final Table table;
    private final List<Column> returning;

    public WritePlanner(Planner planner, Table table, List<Column> returning) {
        this.planner = planner;
        this.table = table;
        this.returning = returning;
    }

    /** With a {@code conflictKey}, a stored row with the same values there takes the {@code merged} columns instead. */
    public WritePlan insert(List<? extends JsonNode> rows, List<String> conflictKey, List<String> merged) {
        Scope scope = planner.open(table, null);
        Set<String> given = new HashSet<>();
        rows.forEach(row -> row.fieldNames().forEachRemaining(given::add));
        List<Column> columns = table.relation().columns().stream()
                .filter(column -> given.contains(column.name()))
                .toList();
        WritePlan.Conflict conflict =
                conflictKey.isEmpty() ? null : new WritePlan.Conflict(conflictKey, merged, planner.visible(scope));
        return new WritePlan.Insert(
                table.relation(),
                scope.alias(),
                columns,
                rows.stream().map(this::values).toList(),
                conflict,
                returning);
    }

    public WritePlan update(Condition where, JsonNode changes) {
        Scope scope = planner.open(table, null);
        return new WritePlan.Update(table.relation(), scope.alias(), values(changes), filter(scope, where), returning);
    }

    public WritePlan delete(Condition where) {
        Scope scope = planner.open(table, null);
        return new WritePlan.Delete(table.relation(), scope.alias(), filter(scope, where), returning);
    }

    private Filter filter(Scope scope, Condition where) {
        return planner.visible(scope).and(new FilterPlanner(planner, scope).plan(where));
    }

    private Map<String, Expression> values(JsonNode row) {
        Map<String, Expression> values = new LinkedHashMap<>();
        row.forEachEntry((name, value) ->
                values.put(name, value(value, table.column(name).type())));
        return values;
    }

    private static Expression value(JsonNode value, DataType type) {
        QualifiedName fromJson = type.conversions().fromJson();
        return fromJson == null
                ? Expression.Literal.of(value, type)
                : new Expression.Call(fromJson, Expression.Literal.of(value, DataType.JSON), type);
    }
}
