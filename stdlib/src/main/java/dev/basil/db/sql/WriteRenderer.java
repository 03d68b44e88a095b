package dev.basil.db.sql;

import dev.basil.plan.Expression;
import dev.basil.plan.Filter;
import dev.basil.plan.Source;
import dev.basil.plan.WritePlan;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import java.util.List;

/** Renders writes. Each returns one JSON object for every row that it touched, unless no columns are asked for. */
public final class WriteRenderer {
    private final Dialect dialect;
    private final SelectRenderer selects;
    private final ExpressionRenderer expressions;

    public WriteRenderer(Dialect dialect) {
        this.dialect = dialect;
        this.selects = new SelectRenderer(dialect);
        this.expressions = selects.expressions();
    }

    public Sql of(WritePlan plan) {
        Sql table =
                Sql.of("{} AS " + plan.alias(), dialect.table(plan.relation().name()));
        Sql statement;
        if (plan instanceof WritePlan.Insert insert) {
            statement = withConflictHandling(Sql.of("INSERT INTO {} {}", table, values(insert)), insert);
        } else if (plan instanceof WritePlan.Update update) {
            Sql assignments = Sql.list(update.values().entrySet().stream()
                    .map(value -> assignment(plan, value.getKey(), expressions.of(value.getValue()))));
            Sql from = update.from() == null
                    ? Sql.EMPTY
                    : Sql.of(" FROM {}", selects.source(update.from(), WritePlan.Update.FROM_ALIAS));
            statement = Sql.of("UPDATE {} SET {}{}{}", table, assignments, from, where(plan, update.where()));
        } else {
            statement = Sql.of("DELETE FROM {}{}", table, where(plan, ((WritePlan.Delete) plan).where()));
        }
        return plan.returning().isEmpty() ? statement : dialect.returning(statement, plan.alias(), plan.returning());
    }

    private Sql where(WritePlan plan, Filter filter) {
        return expressions.where(new Source.Stored(plan.relation()), plan.alias(), filter);
    }

    private Sql values(WritePlan.Insert insert) {
        if (insert.relation().columns().isEmpty()) {
            // Only PostgreSQL has tables without columns.
            return Sql.of("SELECT FROM generate_series(1, " + insert.rows().size() + ")");
        }
        // Neither database takes an empty column list for several rows, so one column is listed and given its default.
        List<Column> columns =
                insert.columns().isEmpty() ? insert.relation().columns().subList(0, 1) : insert.columns();
        Sql rows = Sql.list(insert.rows().stream()
                .map(row -> Sql.of("({})", Sql.list(columns.stream().map(column -> {
                    Expression value = row.get(column.name());
                    return value == null ? dialect.defaultOf(column) : expressions.of(value);
                })))));
        return Sql.of(
                "({}) VALUES {}", Sql.names(columns.stream().map(Column::name).toList()), rows);
    }

    private Sql assignment(WritePlan plan, String column, Sql value) {
        Sql stored = Sql.of(plan.alias() + ".{}", Sql.name(column));
        DataType type = plan.relation().column(column).orElseThrow().type();
        return Sql.of("{} = {}", Sql.name(column), dialect.assignmentValue(stored, type, value));
    }

    private Sql withConflictHandling(Sql statement, WritePlan.Insert insert) {
        WritePlan.Conflict conflict = insert.conflict();
        if (conflict == null) {
            return statement;
        }
        if (conflict.merged().isEmpty()) {
            return dialect.insertOrSkip(statement, conflict.key());
        }
        Sql assignments = Sql.list(
                conflict.merged().stream().map(column -> assignment(insert, column, dialect.proposedValue(column))));
        return dialect.insertOrUpdate(statement, conflict.key(), assignments, expressions.where(conflict.allowed()));
    }
}
