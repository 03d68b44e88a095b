package dev.basil.engine.read;

import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.SelectRenderer;
import dev.basil.db.sql.Sql;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.plan.AccessRules;
import dev.basil.plan.KeysetPagination;
import dev.basil.plan.Parameters;
import dev.basil.plan.Planner;
import dev.basil.plan.ReadPlan;
import dev.basil.plan.Source;
import dev.basil.query.Condition;
import dev.basil.query.Read;
import dev.basil.query.Window;
import dev.basil.schema.catalog.QualifiedName;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;

/**
 * The single statement that reads a page, with what {@link PageReader} needs to interpret its result.
 * @param alternative a statement that gives the same page, and is quicker for some callers
 * @param estimate the query for the database's estimate of the matching rows, if an estimate may replace a count
 * @param keys the keys of each row's JSON object
 * @param byKey whether the cursor holds the last row's sort values (keyset pagination)
 * @param sortKeys the keys under which a row holds those values, or empty if they are selected separately
 * @param order a hash of the sort order, used to reject a cursor from another query
 * @param tables the tables that the statement can read, or empty if a view or a function could read others
 */
record PageStatement(
        ReadPlan plan,
        Sql sql,
        Optional<ScanAlternative> alternative,
        Optional<Sql> estimate,
        List<String> keys,
        boolean byKey,
        Optional<List<String>> sortKeys,
        int order,
        Optional<Set<QualifiedName>> tables) {

    static PageStatement of(Planner planner, Table table, Source source, Read read, Dialect dialect) {
        ReadPlan plan = planner.read(table, source, read.query());
        AccessRules accessRules = new AccessRules(table, planner.viewer());
        boolean byKey = read.wantsCursor()
                && KeysetPagination.canResume(table, plan)
                && accessRules.showsKey()
                && plan.order().stream()
                        .allMatch(sort -> dialect.sortsExactly(sort.value().type()));
        Optional<List<String>> sortKeys = byKey ? KeysetPagination.sortOutputKeys(plan) : Optional.empty();
        int order = read.wantsCursor() ? (table.name() + read.query().order()).hashCode() : 0;
        SelectRenderer selects = new SelectRenderer(dialect);
        long exactUpTo = read.count() == null ? 0 : read.count().exactUpTo();
        // An estimate comes from statistics on all rows, including hidden ones, so it is not used when rules apply.
        Optional<Sql> estimate = read.count() == null
                        || accessRules.applyTo(Action.READ)
                        || !table.visibility().scope().equals(Condition.always())
                        || exactUpTo == Window.UNLIMITED
                ? Optional.empty()
                : dialect.rowEstimateQuery(selects.matchingRows(plan));
        long countUpTo =
                read.count() != null && estimate.isEmpty() ? Window.UNLIMITED : exactUpTo + Long.signum(exactUpTo);
        Function<ReadPlan, Sql> render = rows -> read.handler() == null
                ? selects.page(
                        withExtraRow(resumed(planner, rows, read, byKey, order), read),
                        byKey && sortKeys.isEmpty(),
                        countUpTo)
                : selects.pageAsMedia(rows, read.handler(), countUpTo);
        List<String> keys =
                plan.outputs().stream().map(ReadPlan.Output::key).distinct().toList();
        return new PageStatement(
                plan,
                render.apply(plan).flattened(),
                countUpTo == 0 ? ScanAlternative.of(plan, dialect, render) : Optional.empty(),
                estimate.map(Sql::flattened),
                keys,
                byKey,
                sortKeys,
                order,
                planner.tablesRead());
    }

    PageStatement given(Parameters.Values values) {
        return new PageStatement(
                plan,
                sql.withParameters(values),
                alternative.map(other -> other.withParameters(values)),
                estimate.map(estimateSql -> estimateSql.withParameters(values)),
                keys,
                byKey,
                sortKeys,
                order,
                tables);
    }

    private static ReadPlan resumed(Planner planner, ReadPlan plan, Read read, boolean byKey, int order) {
        if (!(read.continuation() instanceof Read.Cursor cursor)) {
            return plan;
        }
        if (cursor.order() != order) {
            throw Read.Cursor.invalid();
        }
        long limit = plan.window().limit();
        return byKey
                ? KeysetPagination.after(planner, plan.withWindow(new Window(0, limit)), cursor.key())
                : plan.withWindow(new Window(cursor.position(), limit));
    }

    /** Asks for one row beyond the page, which shows whether more rows follow. */
    private static ReadPlan withExtraRow(ReadPlan plan, Read read) {
        Window window = plan.window();
        return read.continuation() != Read.Paging.NONE && window.isLimited()
                ? plan.withWindow(window.withLimit(window.limit() + 1))
                : plan;
    }
}
