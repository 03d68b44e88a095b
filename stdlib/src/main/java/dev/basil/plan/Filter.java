package dev.basil.plan;

import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.SearchIndex;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A condition with its names resolved and its values typed. */
public sealed interface Filter {

    record And(List<Filter> filters) implements Filter {}

    record Or(List<Filter> filters) implements Filter {}

    record Not(Filter filter) implements Filter {}

    record Compare(Expression left, Operator operator, Expression right) implements Filter {}

    /** Equates the two ends of a foreign key. They are stored in the same format, so they need no conversion. */
    record Joined(Expression left, Expression right) implements Filter {}

    record In(Expression value, List<? extends Expression.Bound> items) implements Filter {}

    record Is(Expression value, Operand.Truth truth) implements Filter {}

    /** An operator such as {@code fts}. {@code index} is the search index that covers the document, if there is one. */
    record Search(
            Expression document,
            Operator syntax,
            @Nullable String language,
            String query,
            @Nullable SearchIndex index) implements Filter {}

    /** Tests whether the index's columns, which read as {@code values}, together have the words. */
    record HasWords(SearchIndex index, List<Expression> values, List<String> words) implements Filter {}

    /** A {@link Search} or {@link HasWords} on a stored row, which its table's search index therefore holds. */
    record Indexed(String alias, Filter search) implements Filter {}

    record Passes(Expression.Applied test) implements Filter {}

    /**
     * Tests whether the plan has any row.
     *
     * @param selective whether few rows are expected to pass, as with a membership rule, so that the database may start
     *     its search from this test
     */
    record Exists(ReadPlan plan, boolean selective) implements Filter {}

    /** Tests whether the value is among those that a plan with a single output returns. */
    record InQuery(Expression value, ReadPlan plan) implements Filter {}

    static Filter always() {
        return new And(List.of());
    }

    static Filter never() {
        return new Or(List.of());
    }

    static Filter allOf(List<Filter> filters) {
        List<Filter> flat = new ArrayList<>();
        for (Filter filter : filters) {
            flat.addAll(filter instanceof And and ? and.filters() : List.of(filter));
        }
        if (flat.contains(never())) {
            return never();
        }
        return flat.size() == 1 ? flat.get(0) : new And(flat);
    }

    static Filter anyOf(List<Filter> filters) {
        List<Filter> open =
                filters.stream().filter(filter -> !filter.equals(never())).toList();
        return open.contains(always()) ? always() : open.size() == 1 ? open.get(0) : new Or(open);
    }

    static Filter of(boolean holds) {
        return holds ? always() : never();
    }

    default Filter negated() {
        return equals(always()) ? never() : equals(never()) ? always() : new Not(this);
    }

    default Filter and(Filter other) {
        return allOf(List.of(this, other));
    }
}
