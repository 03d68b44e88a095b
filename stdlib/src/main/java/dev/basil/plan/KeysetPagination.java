package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.model.Table;
import dev.basil.plan.ReadPlan.Sort;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.query.Read;
import dev.basil.schema.catalog.DataType;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/** Resumes a sorted plan after a given row's sort values, so that a late page costs no more than the first. */
public final class KeysetPagination {
    /** A name this long is never truncated: PostgreSQL allows 63 bytes, and a Java char takes at most three. */
    private static final int MAX_SAFE_KEY_LENGTH = 21;

    private KeysetPagination() {}

    /** Returns whether the order is total and its values can be stored in a cursor and read back unchanged. */
    public static boolean canResume(Table table, ReadPlan plan) {
        return !plan.isGrouped()
                && !table.relation().view()
                && !table.relation().primaryKey().isEmpty()
                && plan.joins().isEmpty()
                && plan.order().stream()
                        .noneMatch(sort -> sort.value() instanceof Expression.Applied
                                || sort.value() instanceof Expression.Relevance)
                && plan.order().stream()
                        .map(sort -> sort.value().type())
                        .noneMatch(type -> type.is(DataType.Kind.JSON) || type.is(DataType.Kind.COMPOSITE));
    }

    /**
     * Returns the output keys that hold each row's sort values, or empty unless all of those values are outputs. When
     * they are, they need not be selected a second time for the cursor.
     */
    public static Optional<List<String>> sortOutputKeys(ReadPlan plan) {
        List<String> keys = new ArrayList<>();
        for (Sort sort : plan.order()) {
            plan.outputs().stream()
                    .filter(output ->
                            output.value().equals(sort.value()) && output.key().length() <= MAX_SAFE_KEY_LENGTH)
                    .findFirst()
                    .filter(shown -> plan.outputs().stream()
                                    .filter(output -> output.key().equals(shown.key()))
                                    .count()
                            == 1)
                    .ifPresent(shown -> keys.add(shown.key()));
        }
        return Optional.of(keys).filter(all -> all.size() == plan.order().size());
    }

    /**
     * Restricts the plan to the rows that sort after {@code key}. The restriction is a list of ranges, each equal to
     * the key on the first few sort terms and past it on the next, because an index can seek to each range but not to
     * their disjunction.
     */
    public static ReadPlan after(Planner planner, ReadPlan plan, List<JsonNode> key) {
        if (key.size() != plan.order().size()) {
            throw Read.Cursor.invalid();
        }
        List<Filter> segments = new ArrayList<>();
        Filter tied = Filter.always();
        for (int i = 0; i < key.size(); i++) {
            Sort sort = plan.order().get(i);
            Filter isNull = new Filter.Is(sort.value(), Operand.Truth.NULL);
            if (key.get(i).isNull()) {
                if (sort.nullsFirst()) {
                    segments.add(tied.and(new Filter.Is(sort.value(), Operand.Truth.NOT_NULL)));
                }
                tied = tied.and(isNull);
                continue;
            }
            Parameters parameters = planner.parameters();
            Expression last = parameters == null
                    ? Expression.Literal.of(key.get(i), sort.value().type())
                    : parameters.addPosition(
                            new Operand.Slot(key.get(i).intValue()),
                            sort.value().type());
            segments.add(
                    tied.and(new Filter.Compare(sort.value(), sort.descending() ? Operator.LT : Operator.GT, last)));
            if (sort.nullable() && !sort.nullsFirst()) {
                segments.add(tied.and(isNull));
            }
            tied = tied.and(new Filter.Compare(sort.value(), Operator.EQ, last));
        }
        return plan.withSegments(segments.isEmpty() ? List.of(Filter.never()) : segments);
    }
}
