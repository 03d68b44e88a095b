package dev.basil.db.sql;

import dev.basil.plan.Expression;
import dev.basil.plan.Filter;
import dev.basil.plan.ReadPlan;
import dev.basil.plan.Source;
import dev.basil.query.Window;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.MediaHandler;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.Routine;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Renders a read as two layers. The inner one finds, groups and sorts the rows and names its values c0, c1 and so on;
 * the outer one makes JSON of them. An embed is the same two layers as a subquery.
 */
public final class SelectRenderer {
    private final Dialect dialect;
    private final ExpressionRenderer expressions;
    private final JsonSelects json;

    public SelectRenderer(Dialect dialect) {
        this.dialect = dialect;
        this.expressions = new ExpressionRenderer(dialect, this);
        this.json = dialect.jsonSelects(this);
    }

    /**
     * Renders one statement for a page. Each row holds a JSON object and, with {@code sortKeys}, a JSON array of the
     * row's sort values. Unless {@code countUpTo} is 0, an extra row holds NULL and the number of matching rows, capped
     * at {@code countUpTo}.
     */
    public Sql page(ReadPlan plan, boolean sortKeys, long countUpTo) {
        List<Expression> keys =
                sortKeys ? plan.order().stream().map(ReadPlan.Sort::value).toList() : List.of();
        boolean alone = keys.isEmpty() && countUpTo == 0 && !(plan.source() instanceof Source.Called);
        Sql page = Sql.of("{}{}", call(plan.source()), json.page(plan, keys, alone));
        return withCount(page, plan, countUpTo);
    }

    /**
     * As {@link #page}, but with one row, which holds the media handler's rendering of the page and the page's row
     * count.
     */
    public Sql pageAsMedia(ReadPlan plan, MediaHandler handler, long countUpTo) {
        Sql row = handler.rowOf() == null ? Sql.of("o.*") : Sql.of("CAST(o.* AS {})", dialect.table(handler.rowOf()));
        Sql value = Sql.of("{}({})", dialect.table(handler.function()), row);
        Sql body = handler.perFeature()
                ? Sql.of(
                        "json_build_object('type', 'FeatureCollection', 'features', coalesce(json_agg(CAST({} AS json)), '[]'))",
                        value)
                : value;
        return withCount(
                Sql.of(
                        "{}SELECT coalesce(CAST({} AS text), ''), CAST(count(*) AS text) FROM ({}) r{}",
                        call(plan.source()),
                        body,
                        rows(plan, List.of()),
                        new DerivedTableSelects(dialect, this).object(plan).from()),
                plan,
                countUpTo);
    }

    private Sql withCount(Sql rows, ReadPlan plan, long countUpTo) {
        Sql page = rows;
        if (plan.source() instanceof Source.Called called && called.routine().isVolatile()) {
            // This branch gives no row. It makes the function run to its end, however few rows the page takes.
            page = Sql.of("{} UNION ALL SELECT NULL, NULL FROM called HAVING count(*) < 0", page);
        }
        if (countUpTo == 0) {
            return page;
        }
        Sql counted = rows(plan.unpaged().withWindow(new Window(0, countUpTo)), List.of());
        return json.withTotal(page, counted);
    }

    /** Renders a query for every matching row, ignoring the page. */
    public Sql matchingRows(ReadPlan plan) {
        return Sql.of("{}{}", call(plan.source()), rows(plan.unpaged(), List.of()));
    }

    /** Renders a query that returns the rows as JSON objects and locks them against other writers. */
    public Sql lockedRows(ReadPlan plan) {
        return json.lockedRows(plan);
    }

    /** Renders a query that locks the rows of a page against other writers, and returns none of their columns. */
    public Sql lockOnly(ReadPlan plan) {
        return Sql.of("{}" + dialect.rowLock(plan.alias()), rows(plan.withOutputs(List.of()), List.of()));
    }

    public ExpressionRenderer expressions() {
        return expressions;
    }

    Sql nested(Expression.Nested nested) {
        return json.nested(nested);
    }

    /** Renders the inner layer, which selects the plan's outputs and then the {@code extra} values. */
    Sql rows(ReadPlan plan, List<Expression> extra) {
        boolean grouped = plan.isGrouped();
        List<Expression> values = Stream.concat(plan.outputs().stream().map(ReadPlan.Output::value), extra.stream())
                .toList();
        List<Sql> columns = new ArrayList<>();
        List<Sql> groups = new ArrayList<>();
        for (Expression value : values) {
            Sql sql = expressions.of(value);
            // Groups are named by position, since a database cannot tell that two placeholders hold the same value.
            columns.add(Sql.of("{} AS c" + columns.size(), grouped ? dialect.comparable(sql, value.type()) : sql));
            if (grouped && !value.isAggregate()) {
                groups.add(Sql.of(Integer.toString(columns.size())));
            }
        }
        Optional<Sql> page = fromKeysOfPage(plan);
        return Sql.of(
                "SELECT {} FROM {}{}{}{}",
                columns.isEmpty() ? Sql.of("1") : Sql.join(", ", columns),
                page.orElseGet(() -> from(plan)),
                Sql.clause("GROUP BY", groups),
                orderBy(plan, grouped ? values : List.of()),
                page.isPresent() ? Sql.EMPTY : window(plan.window()));
    }

    /**
     * Renders the source of a page that has a deep offset and an order that no index gives, by sorting only the primary
     * keys. Empty where that does not apply or would not be faster.
     */
    private Optional<Sql> fromKeysOfPage(ReadPlan plan) {
        if (plan.window().offset() <= Window.MAX_SHALLOW_OFFSET
                || !plan.window().isLimited()
                || plan.order().isEmpty()
                || plan.isGrouped()
                || !plan.joins().isEmpty()
                || plan.segments().size() > 1
                || !(plan.source() instanceof Source.Stored stored)
                || stored.relation().view()
                || (stored.relation().primaryKey().isEmpty()
                        && !stored.relation().hasRowId())) {
            return Optional.empty();
        }
        Relation table = stored.relation();
        if (plan.order().get(0).value() instanceof Expression.ColumnRef first
                && table.leadsAnIndex(first.column().name())) {
            return Optional.empty();
        }
        // SQLite lets the primary key of a table with a rowid be NULL, and IN would not find such a row.
        List<String> keyColumns = table.hasRowId() ? List.of("_rowid_") : table.primaryKey();
        Sql key = Sql.list(keyColumns.stream().map(column -> Sql.of(plan.alias() + ".{}", Sql.name(column))));
        Sql sortedKeys = Sql.of("SELECT {} FROM {}{}", key, from(plan), orderBy(plan, List.of()));
        return dialect.keysOfPage(sortedKeys, plan.window())
                .map(keys -> Sql.of("{} WHERE ({}) IN ({})", source(stored, plan.alias()), key, keys));
    }

    public Sql from(ReadPlan plan) {
        if (plan.segments().size() > 1) {
            return segments(plan);
        }
        List<Sql> sources = new ArrayList<>(List.of(source(plan.source(), plan.alias())));
        for (ReadPlan.Join join : plan.joins()) {
            sources.add(Sql.of(
                    (join.optional() ? "LEFT JOIN" : "JOIN") + " {} ON {}",
                    source(join.source(), join.alias()),
                    expressions.of(join.on())));
        }
        return Sql.of(
                "{}{}",
                Sql.join(" ", sources),
                expressions.where(plan.source(), plan.alias(), plan.where().and(Filter.allOf(plan.segments()))));
    }

    /**
     * Reads up to a page of rows from each keyset range, so that each can use an index. The caller sorts them together.
     */
    private Sql segments(ReadPlan plan) {
        List<Sql> ranges = plan.segments().stream()
                .map(segment -> Sql.of(
                        "SELECT * FROM (SELECT " + plan.alias() + ".* FROM {}{}{}) s",
                        from(plan.withSegments(List.of(segment))),
                        orderBy(plan, List.of()),
                        window(plan.window())))
                .toList();
        return Sql.of("({}) AS " + plan.alias(), Sql.join(" UNION ALL ", ranges));
    }

    /** Renders the WITH clause that calls the source's function, or nothing for any other source. */
    private Sql call(Source source) {
        if (!(source instanceof Source.Called called)) {
            return Sql.EMPTY;
        }
        // PostgreSQL matches a variadic function by names only when the variadic argument is among them.
        List<Routine.Parameter> parameters = called.routine().parameters();
        boolean positional = parameters.stream().anyMatch(Routine.Parameter::variadic)
                && called.arguments().size() < parameters.size()
                && called.arguments()
                        .keySet()
                        .containsAll(parameters.subList(0, called.arguments().size()));
        Sql arguments = Sql.list(called.arguments().entrySet().stream().map(argument -> {
            Routine.Parameter parameter = argument.getKey();
            Sql name =
                    positional || parameter.name().isEmpty() ? Sql.EMPTY : Sql.of("{} := ", Sql.name(parameter.name()));
            return Sql.of(
                    (parameter.variadic() ? "VARIADIC " : "") + "{}CAST({} AS {})",
                    name,
                    expressions.of(argument.getValue()),
                    Sql.of(parameter.type().sql()));
        }));
        String select = called.routine().resultColumns().isEmpty()
                ? "SELECT {}({}) AS " + Source.Called.SCALAR
                : "SELECT * FROM {}({})";
        return Sql.of(
                "WITH called AS (" + select + ") ",
                dialect.table(called.routine().name()),
                arguments);
    }

    Sql source(Source source, String alias) {
        Sql rows;
        if (source instanceof Source.Stored stored) {
            rows = dialect.table(stored.relation().name());
        } else if (source instanceof Source.Related related) {
            rows = Sql.of("{}({})", dialect.table(related.routine().name()), expressions.of(related.row()));
        } else if (source instanceof Source.Unpacked view) {
            rows = Sql.of(
                    "(SELECT {} FROM {} d)",
                    extractedColumns(
                            view.columns(),
                            Sql.of("d.{}", Sql.name(view.document())),
                            column -> Sql.of("d.{}", Sql.name(column.name()))),
                    dialect.table(view.view()));
        } else if (source instanceof Source.Part part) {
            rows = Sql.of(
                    "(SELECT {} FROM {} d)",
                    extractedColumns(part.columns(), Sql.of("d.value"), position -> Sql.of("d.position")),
                    dialect.jsonObjectsAsTable(expressions.of(part.json()), part.many()));
        } else if (source instanceof Source.Given given) {
            rows = dialect.jsonRowsAsTable(given);
        } else {
            rows = Sql.of("called");
        }
        return Sql.of("{} AS " + alias, rows);
    }

    private Sql extractedColumns(List<Column> columns, Sql document, Function<Column, Sql> other) {
        return Sql.list(columns.stream()
                .map(column -> Sql.of(
                        "{} AS {}",
                        column.source() == Column.Source.EXTRACTED
                                ? dialect.jsonField(document, column)
                                : other.apply(column),
                        Sql.name(column.name()))));
    }

    private Sql orderBy(ReadPlan plan, List<Expression> byPosition) {
        List<Sql> terms = new ArrayList<>();
        for (ReadPlan.Sort sort : plan.order()) {
            int position = byPosition.indexOf(sort.value()) + 1;
            Sql value = position > 0
                    ? Sql.of(Integer.toString(position))
                    : dialect.comparable(
                            expressions.of(sort.value()), sort.value().type());
            terms.add(dialect.orderTerm(value, sort));
        }
        return Sql.clause("ORDER BY", terms);
    }

    /** The limit is written out so that the database plans for it. */
    public Sql window(Window window) {
        String limit = " LIMIT " + (window.isLimited() ? Long.toString(window.limit()) : dialect.noLimit());
        if (window.offset() != 0) {
            return Sql.of(limit + " OFFSET {}", Sql.bindOffset(window));
        }
        return window.isLimited() ? Sql.of(limit) : Sql.EMPTY;
    }
}
