package dev.basil.engine.read;

import dev.basil.db.Session;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.SelectRenderer;
import dev.basil.db.sql.Sql;
import dev.basil.plan.Parameters;
import dev.basil.plan.ReadPlan;
import dev.basil.plan.SemiJoins;
import dev.basil.query.Window;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A second statement for a page under a membership rule. The usual one gathers and sorts all of the caller's rows, which
 * is quickest while they are few. This one scans the table in order and stops when the page is full, which is quickest
 * when they are many. SQLite cannot choose between the two, so a probe does.
 *
 * @param probes one of these gives a row if the caller has many matching rows
 */
record ScanAlternative(List<Sql> probes, Sql scan) {
    private static final int MANY_ROWS = 1000;

    /** Returns the alternative for a plan, if it has one. {@code render} gives the statement for a plan. */
    static Optional<ScanAlternative> of(ReadPlan plan, Dialect dialect, Function<ReadPlan, Sql> render) {
        if (dialect.plansSemiJoins()
                || plan.isGrouped()
                || plan.window().limit() > MANY_ROWS
                || !plan.joins().isEmpty()) {
            return Optional.empty();
        }
        return SemiJoins.without(plan)
                .map(scan -> new ScanAlternative(
                        Stream.concat(SemiJoins.nestedLookups(plan).stream(), Stream.of(plan))
                                .map(rows -> new SelectRenderer(dialect)
                                        .page(rows.rowsOnly().withWindow(new Window(MANY_ROWS, 1)), false, 0)
                                        .flattened())
                                .toList(),
                        render.apply(scan).flattened()));
    }

    ScanAlternative withParameters(Parameters.Values values) {
        return new ScanAlternative(
                probes.stream().map(probe -> probe.withParameters(values)).toList(), scan.withParameters(values));
    }

    boolean isQuicker(Session session) {
        AtomicBoolean many = new AtomicBoolean();
        for (int i = 0; i < probes.size() && !many.get(); i++) {
            session.query(probes.get(i), row -> many.set(true));
        }
        return many.get();
    }
}
