package dev.basil.plan;

import static java.util.stream.Collectors.toSet;

import dev.basil.query.Operator;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Relation;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Speeds up {@code EXISTS (SELECT FROM members WHERE team_id = t.team_id AND user_id = ?)} by adding the test
 * {@code t.team_id IN (SELECT team_id FROM members WHERE user_id = ?)}. The IN subquery runs once and can use an index
 * on the outer table, so the cost depends on the number of matching rows. The EXISTS is kept, so no row passes that did
 * not pass before.
 */
public final class SemiJoins {
    /** Values of these kinds are equal only if their stored forms are identical. */
    private static final Set<DataType.Kind> KEY_KINDS =
            EnumSet.of(DataType.Kind.INTEGER, DataType.Kind.TEXT, DataType.Kind.UUID);

    private final String alias;

    /** The columns that the filter gives a value, for which a list of values adds nothing. */
    private final Set<String> fixed;

    /** Whether an index finds the rows by one of those, so that a long list would cost more than it saves. */
    private final boolean foundByIndex;

    private SemiJoins(String alias, Set<String> fixed, boolean foundByIndex) {
        this.alias = alias;
        this.fixed = fixed;
        this.foundByIndex = foundByIndex;
    }

    /** Returns the WHERE filter with the IN tests added. It is unchanged if it already finds rows by primary key. */
    public static Filter addTo(Source source, String alias, Filter where) {
        if (!(source instanceof Source.Stored stored)) {
            return where;
        }
        Relation relation = stored.relation();
        Set<String> fixed = fixedColumns(alias, where);
        return !relation.primaryKey().isEmpty() && fixed.containsAll(relation.primaryKey())
                ? where
                : new SemiJoins(alias, fixed, fixed.stream().anyMatch(relation::leadsAnIndex)).addTo(where);
    }

    /**
     * Returns the subqueries that {@link #addTo} adds and that look into further tables, such as all the tickets of the caller's
     * teams. Unlike a caller's memberships, their rows may be very many.
     */
    public static List<ReadPlan> nestedLookups(ReadPlan plan) {
        return parts(addTo(plan.source(), plan.alias(), plan.where()))
                .flatMap(part -> part instanceof Filter.InQuery in && isNested(in.plan())
                        ? Stream.of(in.plan())
                        : Stream.empty())
                .toList();
    }

    /** Returns the plan in a form to which {@link #addTo} adds nothing, or empty if it would add nothing anyway. */
    public static Optional<ReadPlan> without(ReadPlan plan) {
        return addTo(plan.source(), plan.alias(), plan.where()).equals(plan.where())
                ? Optional.empty()
                : Optional.of(plan.withWhere(unselective(plan.where())));
    }

    private static Filter unselective(Filter filter) {
        if (filter instanceof Filter.And and) {
            return new Filter.And(
                    and.filters().stream().map(SemiJoins::unselective).toList());
        }
        if (filter instanceof Filter.Or or) {
            return new Filter.Or(
                    or.filters().stream().map(SemiJoins::unselective).toList());
        }
        return filter instanceof Filter.Exists exists ? new Filter.Exists(exists.plan(), false) : filter;
    }

    /** Nothing under a NOT is changed, since IN can be NULL where EXISTS is false. */
    private Filter addTo(Filter filter) {
        if (filter instanceof Filter.And and) {
            return Filter.allOf(and.filters().stream().map(this::addTo).toList());
        }
        if (filter instanceof Filter.Or or) {
            return new Filter.Or(or.filters().stream().map(this::addTo).toList());
        }
        return filter instanceof Filter.Exists exists && exists.selective()
                ? uncorrelated(exists.plan())
                        .filter(in -> !foundByIndex || !isNested(in.plan()))
                        .map(in -> in.and(filter))
                        .orElse(filter)
                : filter;
    }

    private Optional<Filter.InQuery> uncorrelated(ReadPlan inner) {
        Set<String> own = aliases(inner, Set.of());
        List<Filter> local = conjuncts(inner.where()).stream()
                .filter(part -> usesOnly(own, part))
                .toList();
        if (local.isEmpty() || !usesOnly(own, inner.withWhere(Filter.always()))) {
            return Optional.empty();
        }
        for (Filter part : conjuncts(inner.where())) {
            for (Equality equal : equalities(part)) {
                if (equal.column().alias().equals(alias)
                        && !fixed.contains(equal.column().column().name())
                        && KEY_KINDS.contains(equal.column().type().kind())
                        && equal.other() instanceof Expression.ColumnRef other
                        && own.contains(other.alias())
                        && other.type().is(equal.column().type().kind())) {
                    return Optional.of(new Filter.InQuery(
                            equal.column(),
                            inner.withWhere(Filter.allOf(local))
                                    .withOutputs(List.of(new ReadPlan.Output("key", other)))));
                }
            }
        }
        return Optional.empty();
    }

    private static boolean isNested(ReadPlan lookup) {
        return parts(lookup.where()).anyMatch(Filter.Exists.class::isInstance);
    }

    private static Stream<Filter> parts(Filter filter) {
        if (filter instanceof Filter.And and) {
            return and.filters().stream().flatMap(SemiJoins::parts);
        }
        return filter instanceof Filter.Or or ? or.filters().stream().flatMap(SemiJoins::parts) : Stream.of(filter);
    }

    private static Set<String> fixedColumns(String alias, Filter where) {
        return conjuncts(where).stream()
                .flatMap(part -> part instanceof Filter.In in
                        ? Stream.of(in.value())
                        : equalities(part).stream().map(Equality::column))
                .flatMap(value ->
                        value instanceof Expression.ColumnRef ref && ref.alias().equals(alias)
                                ? Stream.of(ref.column().name())
                                : Stream.empty())
                .collect(toSet());
    }

    private record Equality(Expression.ColumnRef column, Expression other) {}

    /** Returns the equality that the filter tests, once for each side that is a column. */
    private static List<Equality> equalities(Filter filter) {
        List<Expression> sides = filter instanceof Filter.Joined joined
                ? List.of(joined.left(), joined.right())
                : filter instanceof Filter.Compare compare && compare.operator() == Operator.EQ
                        ? List.of(compare.left(), compare.right())
                        : List.of();
        return IntStream.range(0, sides.size())
                .filter(i -> sides.get(i) instanceof Expression.ColumnRef)
                .mapToObj(i -> new Equality((Expression.ColumnRef) sides.get(i), sides.get(1 - i)))
                .toList();
    }

    private static List<Filter> conjuncts(Filter filter) {
        return filter instanceof Filter.And and ? and.filters() : List.of(filter);
    }

    private static Set<String> aliases(ReadPlan plan, Set<String> around) {
        Set<String> aliases = new HashSet<>(around);
        aliases.add(plan.alias());
        plan.joins().forEach(join -> aliases.add(join.alias()));
        return aliases;
    }

    /** Returns whether the plan is known to read only its own tables and those with the given aliases. */
    private static boolean usesOnly(Set<String> around, ReadPlan plan) {
        Set<String> aliases = aliases(plan, around);
        return plan.source() instanceof Source.Stored
                && usesOnly(aliases, plan.where())
                && plan.joins().stream()
                        .allMatch(join -> join.source() instanceof Source.Stored && usesOnly(aliases, join.on()));
    }

    private static boolean usesOnly(Set<String> aliases, Filter filter) {
        if (filter instanceof Filter.And and) {
            return and.filters().stream().allMatch(part -> usesOnly(aliases, part));
        }
        if (filter instanceof Filter.Or or) {
            return or.filters().stream().allMatch(part -> usesOnly(aliases, part));
        }
        if (filter instanceof Filter.Compare compare) {
            return usesOnly(aliases, compare.left()) && usesOnly(aliases, compare.right());
        }
        if (filter instanceof Filter.Joined joined) {
            return usesOnly(aliases, joined.left()) && usesOnly(aliases, joined.right());
        }
        return (filter instanceof Filter.Not not && usesOnly(aliases, not.filter()))
                || (filter instanceof Filter.In in && usesOnly(aliases, in.value()))
                || (filter instanceof Filter.Is is && usesOnly(aliases, is.value()))
                || (filter instanceof Filter.Exists exists && usesOnly(aliases, exists.plan()));
    }

    private static boolean usesOnly(Set<String> aliases, Expression value) {
        return value instanceof Expression.Bound
                || (value instanceof Expression.ColumnRef ref && aliases.contains(ref.alias()));
    }
}
