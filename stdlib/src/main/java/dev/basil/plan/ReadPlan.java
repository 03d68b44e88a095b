package dev.basil.plan;

import dev.basil.query.Window;
import java.util.List;

/**
 * One SELECT, with any others nested in its outputs and filters.
 *
 * @param segments when a page resumes from a cursor, the disjoint stretches of the order that are still to come
 */
public record ReadPlan(
        Source source,
        String alias,
        List<Join> joins,
        Filter where,
        List<Output> outputs,
        List<Sort> order,
        Window window,
        List<Filter> segments) {
    public record Output(String key, Expression value) {}

    public record Sort(Expression value, boolean descending, boolean nullsFirst, boolean nullable) {}

    /** A junction table, or when {@code optional}, a spread row that may be missing. */
    public record Join(Source source, String alias, Filter on, boolean optional) {}

    /** Whether there are aggregates, by which the other outputs become the grouping. */
    public boolean isGrouped() {
        return outputs.stream().anyMatch(output -> output.value().isAggregate());
    }

    public ReadPlan withOutputs(List<Output> changed) {
        return new ReadPlan(source, alias, joins, where, changed, order, window, segments);
    }

    public ReadPlan withWhere(Filter changed) {
        return new ReadPlan(source, alias, joins, changed, outputs, order, window, segments);
    }

    public ReadPlan withWindow(Window changed) {
        return new ReadPlan(source, alias, joins, where, outputs, order, changed, segments);
    }

    public ReadPlan withSegments(List<Filter> changed) {
        return new ReadPlan(source, alias, joins, where, outputs, order, window, changed);
    }

    /** The same rows in no order and with no outputs, for counting or testing existence. */
    public ReadPlan bare() {
        return new ReadPlan(source, alias, joins, where, List.of(), List.of(), Window.ALL, List.of());
    }

    /** Every row or group that matches, whatever the page. */
    public ReadPlan unpaged() {
        return isGrouped() ? bare().withOutputs(outputs) : bare();
    }
}
