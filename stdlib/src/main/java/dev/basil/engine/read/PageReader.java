package dev.basil.engine.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.ResultSizeLimit;
import dev.basil.db.Session;
import dev.basil.db.sql.Explain;
import dev.basil.db.sql.Sql;
import dev.basil.plan.ReadPlan;
import dev.basil.query.Read;
import dev.basil.util.text.Json;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Runs a page's statement, and gathers its rows. */
final class PageReader {
    private final Session session;
    private final PageStatement statement;
    private final Read read;
    private final List<byte[]> rows = new ArrayList<>();
    private final ResultSizeLimit budget = new ResultSizeLimit();
    private @Nullable Long total;
    private @Nullable String lastKey;
    private @Nullable String rendered;
    private boolean more;

    PageReader(Session session, PageStatement statement, Read read) {
        this.session = session;
        this.statement = statement;
        this.read = read;
    }

    Page read() {
        ReadPlan plan = statement.plan();
        boolean byKey = statement.byKey();
        long offset = read.continuation() instanceof Read.Cursor cursor
                ? cursor.position()
                : read.query().window().offset();
        long limit = plan.window().limit();
        long exactUpTo = read.count() == null ? 0 : read.count().exactUpTo();
        session.readRecoverably(() -> {
            session.query(chosenSql(), row -> readRow(row, limit, byKey));
            statement
                    .estimate()
                    .filter(estimateSql -> total == null || total > exactUpTo)
                    .ifPresent(estimateSql -> session.query(estimateSql, this::readEstimate));
            return rows;
        });
        more &= !rows.isEmpty();
        Read.Cursor next = more && read.wantsCursor()
                ? new Read.Cursor(offset + rows.size(), statement.order(), byKey ? lastSortValues() : List.of())
                : null;
        return new Page(rows, statement.keys(), offset, more, total, next, rendered);
    }

    private List<JsonNode> lastSortValues() {
        return lastKey != null
                ? Json.elements(Json.parse(lastKey))
                : Json.members(rows.get(rows.size() - 1), statement.sortKeys().orElseThrow());
    }

    private void readRow(ResultSet row, long limit, boolean byKey) throws SQLException {
        byte[] json = row.getBytes(1);
        if (json == null) {
            total = Long.parseLong(row.getString(2));
        } else if (read.handler() != null) {
            budget.add(json.length);
            rendered = new String(json, UTF_8);
            rows.addAll(Collections.nCopies(Integer.parseInt(row.getString(2)), new byte[0]));
        } else if (rows.size() >= limit) {
            more = true;
        } else {
            budget.add(json.length);
            rows.add(json);
            lastKey = byKey && statement.sortKeys().isEmpty() && rows.size() == limit ? row.getString(2) : null;
        }
    }

    private void readEstimate(ResultSet row) throws SQLException {
        total = Math.max(
                requireNonNullElse(total, 0L),
                Json.parse(row.getString(1)).at("/0/Plan/Plan Rows").asLong());
    }

    /** Returns the database's plan for the statement that {@link #read} would run. */
    String explain(Explain explain) {
        return session.transaction(
                false, () -> session.database().dialect().explain(chosenSql(), explain, this::texts));
    }

    private Sql chosenSql() {
        return statement
                .alternative()
                .filter(other -> other.isQuicker(session))
                .map(ScanAlternative::scan)
                .orElseGet(statement::sql);
    }

    private List<List<String>> texts(Sql sql) {
        List<List<String>> result = new ArrayList<>();
        session.query(sql, row -> {
            List<String> cells = new ArrayList<>();
            for (int i = 1; i <= row.getMetaData().getColumnCount(); i++) {
                cells.add(requireNonNullElse(row.getString(i), ""));
            }
            budget.add(cells.stream().mapToInt(String::length).sum());
            result.add(cells);
        });
        return result;
    }
}
