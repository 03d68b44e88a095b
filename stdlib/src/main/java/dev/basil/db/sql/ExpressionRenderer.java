package dev.basil.db.sql;

import dev.basil.plan.Expression;
import dev.basil.plan.Filter;
import dev.basil.plan.SemiJoins;
import dev.basil.plan.Source;
import dev.basil.query.Operand;
import dev.basil.query.Template;
import dev.basil.schema.catalog.DataType;
import dev.basil.util.error.ErrorCode;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.MatchResult;

/** Renders expressions and filters. */
public final class ExpressionRenderer {
    /** SQLite parses a long chain of ORs into a tree deeper than it allows, so chains are folded in halves. */
    private static final int MAX_CHAIN_LENGTH = 50;

    private final Dialect dialect;
    private final SelectRenderer selects;

    ExpressionRenderer(Dialect dialect, SelectRenderer selects) {
        this.dialect = dialect;
        this.selects = selects;
    }

    public Sql of(Expression expression) {
        if (expression instanceof Expression.ColumnRef ref) {
            return dialect.columnValue(
                    Sql.of("{}.{}", Sql.of(ref.alias()), Sql.name(ref.column().name())), ref.type());
        }
        if (expression instanceof Expression.Bound value) {
            return dialect.bound(value);
        }
        if (expression instanceof Expression.Nested nested) {
            return selects.nested(nested);
        }
        if (expression instanceof Expression.JsonPath path) {
            return dialect.path(of(path.document()), path.document().type(), path.steps());
        }
        if (expression instanceof Expression.Cast cast) {
            return dialect.cast(of(cast.value()), cast.value().type(), cast.type());
        }
        if (expression instanceof Expression.Aggregated aggregated) {
            Expression value = aggregated.value();
            return value == null
                    ? Sql.of("count(*)")
                    : dialect.aggregate(aggregated.function(), of(value), value.type());
        }
        if (expression instanceof Expression.Call call) {
            return Sql.of("{}({})", dialect.table(call.function()), of(call.argument()));
        }
        if (expression instanceof Expression.When when) {
            return Sql.of("(CASE WHEN {} THEN {} END)", of(when.filter()), of(when.value()));
        }
        if (expression instanceof Expression.Holds holds) {
            return Sql.of("({})", of(holds.filter()));
        }
        if (expression instanceof Expression.Applied applied) {
            return applied(applied);
        }
        if (expression instanceof Expression.Default fallback) {
            return dialect.defaultOf(fallback.column());
        }
        if (expression instanceof Expression.Now now) {
            return dialect.now(now.type());
        }
        if (expression instanceof Expression.Increased increased) {
            return dialect.add(Sql.of("coalesce({}, 0)", of(increased.value())), increased.amount());
        }
        if (expression instanceof Expression.Zoned zoned) {
            return dialect.inZone(of(zoned.instant()), zoned.zone());
        }
        if (expression instanceof Expression.Relevance relevance) {
            return searches().relevance(relevance.search());
        }
        Expression.Row row = (Expression.Row) expression;
        return Sql.of("CAST(" + row.alias() + ".* AS {})", dialect.table(row.relation()));
    }

    public Sql of(Filter filter) {
        if (filter instanceof Filter.And and) {
            return chain(" AND ", and.filters(), "TRUE");
        }
        if (filter instanceof Filter.Or or) {
            return chain(" OR ", or.filters(), "FALSE");
        }
        if (filter instanceof Filter.Not not) {
            return Sql.of("NOT ({})", of(not.filter()));
        }
        if (filter instanceof Filter.Compare compare) {
            Expression left = compare.left();
            return compare.right() instanceof Expression.Bound value
                    ? dialect.compare(of(left), left.type(), compare.operator(), value)
                    : dialect.compare(of(left), left.type(), compare.operator(), of(compare.right()));
        }
        if (filter instanceof Filter.Joined joined) {
            return Sql.of("{} = {}", of(joined.left()), of(joined.right()));
        }
        if (filter instanceof Filter.In in) {
            return in.items().isEmpty()
                    ? Sql.of("FALSE")
                    : dialect.in(of(in.value()), in.value().type(), in.items());
        }
        if (filter instanceof Filter.Is is) {
            String truth = is.truth() == Operand.Truth.UNKNOWN
                    ? "NULL"
                    : is.truth().name().replace('_', ' ');
            Sql value = of(is.value());
            return Sql.of(
                    "{} IS " + truth,
                    truth.endsWith("NULL")
                            ? value
                            : dialect.comparable(value, is.value().type()));
        }
        if (filter instanceof Filter.Passes passes) {
            return of(passes.test());
        }
        if (filter instanceof Filter.Search || filter instanceof Filter.HasWords || filter instanceof Filter.Indexed) {
            return searches().of(filter);
        }
        if (filter instanceof Filter.InQuery in) {
            return Sql.of("{} IN ({})", of(in.value()), selects.rows(in.plan(), List.of()));
        }
        return Sql.of("EXISTS ({})", selects.rows(((Filter.Exists) filter).plan(), List.of()));
    }

    public Sql where(Filter filter) {
        return filter.equals(Filter.always()) ? Sql.EMPTY : Sql.of(" WHERE {}", of(filter));
    }

    /** The WHERE clause that finds rows of the source. */
    Sql where(Source source, String alias, Filter filter) {
        Filter indexed = source instanceof Source.Stored stored
                ? SearchRenderer.usingIndex(stored.relation(), alias, filter)
                : filter;
        return where(dialect.plansSemiJoins() ? indexed : SemiJoins.addTo(source, alias, indexed));
    }

    private SearchRenderer searches() {
        return new SearchRenderer(dialect.search(), this::of);
    }

    private Sql applied(Expression.Applied applied) {
        DataType type = applied.subject().type();
        String template = applied.operator()
                .template()
                .formFor(type)
                .flatMap(dialect::operatorSql)
                .orElseThrow(() -> ErrorCode.UNSUPPORTED.failure(
                        "The operator " + applied.operator() + " is not available on this database"));
        Sql subject = Sql.of("({})", of(applied.subject()));
        List<Sql> parts = new ArrayList<>();
        int from = 0;
        for (MatchResult hole : Template.PLACEHOLDER.matcher(template).results().toList()) {
            parts.add(Sql.of(template.substring(from, hole.start())));
            parts.add(
                    switch (hole.group(1)) {
                        case "column" -> subject;
                        case "srid" ->
                            type.precision() > 0
                                    ? Sql.of(Integer.toString(type.precision()))
                                    : Sql.of("ST_SRID({})", subject);
                        default -> of(applied.values().get(Integer.parseInt(hole.group(1)) - 1));
                    });
            from = hole.end();
        }
        return Sql.of("({}{})", Sql.join("", parts), Sql.of(template.substring(from)));
    }

    private Sql chain(String connective, List<Filter> filters, String whenEmpty) {
        if (filters.size() > MAX_CHAIN_LENGTH) {
            int half = filters.size() / 2;
            return Sql.of(
                    "({}" + connective + "{})",
                    chain(connective, filters.subList(0, half), whenEmpty),
                    chain(connective, filters.subList(half, filters.size()), whenEmpty));
        }
        return filters.isEmpty()
                ? Sql.of(whenEmpty)
                : Sql.of(
                        "({})",
                        Sql.join(connective, filters.stream().map(this::of).toList()));
    }
}
