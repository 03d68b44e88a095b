package dev.basil.db;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.Catalog;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.sql.Types;
import java.util.function.Supplier;

/** {@code db.query} and {@code db.execute}: SQL that a site wrote, which goes round the plan and its rules on purpose. */
public final class RawSql {
    private final Session session;
    private final SqlText sql;
    private final Sql bound;
    private final boolean callsVolatileFunction;

    /** SQL without values. */
    public RawSql(Session session, String sql) {
        this(session, sql, Json.array(), Catalog.EMPTY);
    }

    /**
     * @param params an array for {@code ?} placeholders, or an object for {@code :name}, of what {@link RawValue} reads
     * @param catalog tells which functions may write
     */
    public RawSql(Session session, String sql, JsonNode params, Catalog catalog) {
        this.session = session;
        this.sql = new SqlText(sql, params.isObject());
        this.bound = this.sql.bind(params, session.database().dialect());
        this.callsVolatileFunction = this.sql.calledFunctions().anyMatch(catalog::hasVolatileFunction);
    }

    /** The rows, as a JSON array. */
    public byte[] query() {
        sql.requireOneStatement();
        Supplier<byte[]> run = () -> session.withConnection(writes(), bound.text(), connection -> {
            try (PreparedStatement statement = prepare(connection)) {
                return statement.execute() ? RawRows.of(statement.getResultSet()) : Json.bytes(Json.array());
            }
        });
        return asSiteError(() -> writes() ? writing(run) : session.guarded(run));
    }

    /** The number of rows changed. Without parameters the SQL may be several statements. */
    public long execute() {
        if (!bound.bindings().isEmpty()) {
            sql.requireOneStatement();
        }
        long affected = asSiteError(() -> writing(() -> session.withConnection(
                true, bound.text(), bound.bindings().isEmpty() ? this::script : this::statement)));
        // SQLite would repeat the count of the last statement that did change rows.
        return sql.changesRows() ? affected : 0;
    }

    public boolean writes() {
        return callsVolatileFunction || !sql.onlyReads();
    }

    private <T> T writing(Supplier<T> work) {
        Supplier<T> transaction = () -> session.atomically(() -> {
            session.changes().add(Changes.Topic.ANY_TABLE);
            return work.get();
        });
        // A function may have effects outside the database, so it is not called again after a deadlock.
        return callsVolatileFunction ? transaction.get() : session.retrying(transaction);
    }

    private long statement(Connection connection) throws SQLException {
        try (PreparedStatement statement = prepare(connection)) {
            return affected(statement, statement.execute());
        }
    }

    private long script(Connection connection) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            boolean stopsAtFirst = sql.isSeveral() && !session.database().executeRunsWholeScript();
            return stopsAtFirst
                    ? statement.executeUpdate(bound.text())
                    : affected(statement, statement.execute(bound.text()));
        }
    }

    private static long affected(Statement statement, boolean hasRows) throws SQLException {
        long rows = 0;
        for (ResultSet result = hasRows ? statement.getResultSet() : null; result != null && result.next(); ) {
            rows++;
        }
        return hasRows ? rows : statement.getUpdateCount();
    }

    private PreparedStatement prepare(Connection connection) throws SQLException {
        PreparedStatement statement = connection.prepareStatement(bound.text());
        for (int i = 0; i < bound.bindings().size(); i++) {
            Object value = bound.bindings().get(i);
            if (value == null) {
                statement.setNull(i + 1, Types.OTHER);
            } else {
                statement.setObject(i + 1, value);
            }
        }
        return statement;
    }

    /** Class 42 is bad syntax or a bad name, which here is the site's mistake and no business of the client's. */
    private static <T> T asSiteError(Supplier<T> work) {
        try {
            return work.get();
        } catch (Failure failure) {
            throw failure.code().startsWith("42") ? ErrorCode.SITE.failure(failure.message()) : failure;
        }
    }
}
