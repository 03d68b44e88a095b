package dev.basil.pipeline;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.access.Action;
import dev.basil.database.ResultBudget;
import dev.basil.database.Session;
import dev.basil.model.Table;
import dev.basil.plan.Keyset;
import dev.basil.plan.ReadPlan;
import dev.basil.plan.Rights;
import dev.basil.query.Read;
import dev.basil.query.Window;
import dev.basil.sql.Dialect;
import dev.basil.sql.Selects;
import dev.basil.sql.Sql;
import dev.basil.text.Json;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs a read plan as one statement, and gathers its page. */
final class PageReader {
    private final Session session;
    private final Table table;
    private final Read read;
    private final Rights rights;
    private final List<byte[]> rows = new ArrayList<>();
    private final ResultBudget budget = new ResultBudget();
    private @Nullable Long total;
    private @Nullable String lastKey;
    private @Nullable String rendered;
    private boolean more;

    PageReader(Session session, Table table, Read read, Rights rights) {
        this.rights = rights;
        this.session = session;
        this.table = table;
        this.read = read;
    }

    /** Stands between a statement and the database. */
    interface Memory {
        Memory NONE = (sql, read) -> read.get();

        Page recall(Sql sql, Supplier<Page> read);
    }

    Page read(ReadPlan plan) {
        return read(plan, Memory.NONE);
    }

    Page read(ReadPlan plan, Memory memory) {
        boolean byKey = read.wantsCursor() && Keyset.canResume(table, plan) && rights.showsKey();

        Dialect dialect = session.database().dialect();
        Selects selects = new Selects(dialect);
        long exactUpTo = read.count() == null ? 0 : read.count().exactUpTo();
        // An estimate comes from statistics on every row, also those that the rules hide.
        Optional<Sql> estimate = read.count() == null || rights.bind(Action.READ) || exactUpTo == Window.UNLIMITED
                ? Optional.empty()
                : dialect.estimate(selects.matching(plan));
        long countUpTo =
                read.count() != null && estimate.isEmpty() ? Window.UNLIMITED : exactUpTo + Long.signum(exactUpTo);
        Sql sql = read.handler() == null
                ? selects.page(
                        lookingAhead(resumed(plan, byKey)),
                        byKey && Keyset.shownAs(plan).isEmpty(),
                        countUpTo)
                : selects.rendered(plan, read.handler(), countUpTo);
        return memory.recall(sql, () -> fetch(plan, sql, byKey, estimate));
    }

    private Page fetch(ReadPlan plan, Sql sql, boolean byKey, Optional<Sql> estimate) {
        long offset = read.continuation() instanceof Read.Cursor cursor
                ? cursor.position()
                : plan.window().offset();
        long limit = plan.window().limit();
        long exactUpTo = read.count() == null ? 0 : read.count().exactUpTo();
        session.guarded(() -> {
            session.query(sql, row -> take(row, limit, byKey));
            estimate.filter(asked -> total == null || total > exactUpTo)
                    .ifPresent(asked -> session.query(asked, this::takeEstimate));
            return rows;
        });
        more &= !rows.isEmpty();
        Read.Cursor next = more && read.wantsCursor()
                ? new Read.Cursor(offset + rows.size(), orderDigest(), byKey ? lastSortValues(plan) : List.of())
                : null;
        return new Page(
                rows,
                plan.outputs().stream().map(ReadPlan.Output::key).distinct().toList(),
                offset,
                more,
                total,
                next,
                rendered);
    }

    private List<JsonNode> lastSortValues(ReadPlan plan) {
        return lastKey != null
                ? Json.elements(Json.parse(lastKey))
                : Json.members(rows.get(rows.size() - 1), Keyset.shownAs(plan).orElseThrow());
    }

    private ReadPlan resumed(ReadPlan plan, boolean byKey) {
        if (!(read.continuation() instanceof Read.Cursor cursor)) {
            return plan;
        }
        if (cursor.order() != orderDigest()) {
            throw Read.Cursor.invalid();
        }
        long limit = plan.window().limit();
        return byKey
                ? Keyset.after(plan.withWindow(new Window(0, limit)), cursor.key())
                : plan.withWindow(new Window(cursor.position(), limit));
    }

    /** One row past the page tells whether more follows. */
    private ReadPlan lookingAhead(ReadPlan plan) {
        Window window = plan.window();
        return read.continuation() != Read.Paging.NONE && window.isLimited()
                ? plan.withWindow(window.withLimit(window.limit() + 1))
                : plan;
    }

    private void take(ResultSet row, long limit, boolean byKey) throws SQLException {
        byte[] json = row.getBytes(1);
        if (json == null) {
            total = Long.parseLong(row.getString(2));
        } else if (read.handler() != null) {
            budget.spend(json.length);
            rendered = new String(json, UTF_8);
            rows.addAll(Collections.nCopies(Integer.parseInt(row.getString(2)), new byte[0]));
        } else if (rows.size() >= limit) {
            more = true;
        } else {
            budget.spend(json.length);
            rows.add(json);
            lastKey = byKey && rows.size() == limit ? row.getString(2) : null;
        }
    }

    private void takeEstimate(ResultSet row) throws SQLException {
        total = Math.max(
                requireNonNullElse(total, 0L),
                Json.parse(row.getString(1)).at("/0/Plan/Plan Rows").asLong());
    }

    private int orderDigest() {
        return (table.name() + read.query().order()).hashCode();
    }
}
