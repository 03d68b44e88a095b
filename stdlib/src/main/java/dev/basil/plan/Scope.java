package dev.basil.plan;

import dev.basil.catalog.Catalog;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.error.Spelling;
import dev.basil.model.Table;
import dev.basil.query.FieldPath;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** One use of a table within a plan, in which the names of its columns are resolved. */
record Scope(
        Table table,
        String alias,
        Catalog catalog,
        @Nullable Scope outer) {
    Expression.ColumnRef stored(String column) {
        return new Expression.ColumnRef(
                alias,
                catalog.find(table.qualifiedName())
                        .orElse(table.relation())
                        .column(column)
                        .orElseThrow());
    }

    /** The scope of a table that the same plan has opened under another alias. */
    Scope sibling(Table other, String otherAlias) {
        return new Scope(other, otherAlias, catalog, null);
    }

    Expression.Row row() {
        return new Expression.Row(alias, table.qualifiedName());
    }

    List<String> columnNames() {
        return table.relation().columnNames();
    }

    boolean has(String name) {
        return find(name).isPresent();
    }

    /** A column or computed column, followed into its JSON. */
    Expression field(FieldPath path) {
        Expression value = find(path.column()).orElseThrow(() -> unknown(path.column()));
        if (path.steps().isEmpty()) {
            return value;
        }
        if (path.steps().subList(0, path.steps().size() - 1).stream().anyMatch(FieldPath.Step::asText)) {
            throw ErrorCode.UNKNOWN_OPERATOR
                    .failure("operator does not exist: text -> unknown")
                    .withHint("->> gives text, so it can only be the last arrow.");
        }
        return new Expression.JsonPath(value, path.steps());
    }

    private Optional<Expression> find(String name) {
        return table.relation()
                .column(name)
                .<Expression>map(column -> new Expression.ColumnRef(alias, column))
                .or(() -> catalog.computedColumnsOf(table.qualifiedName())
                        .filter(routine -> routine.name().name().equals(name))
                        .findFirst()
                        .map(routine -> new Expression.Call(routine.name(), row(), routine.returns())));
    }

    private Failure unknown(String name) {
        return ErrorCode.UNKNOWN_COLUMN
                .failure("column " + table.name() + "." + name + " does not exist")
                .withHint(Spelling.nearest(name, columnNames())
                        .map(nearest ->
                                "Perhaps you meant to reference the column \"" + table.name() + "." + nearest + "\".")
                        .orElse(null));
    }
}
