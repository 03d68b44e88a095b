package dev.basil.postgres;

import dev.basil.database.Lease;
import dev.basil.error.Failure;
import dev.basil.sql.Sql;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.JdbiException;
import org.postgresql.PGConnection;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One pooled connection. The driver keeps the prepared statements. */
final class PostgresLease implements Lease {
    private static final Logger LOG = LoggerFactory.getLogger(PostgresLease.class);

    private final Handle handle;
    private final Duration statementTime;

    PostgresLease(Handle handle, Duration statementTime) {
        this.handle = handle;
        this.statementTime = statementTime;
    }

    @Override
    public Handle handle() {
        return handle;
    }

    @Override
    public <T> T withStatement(Sql sql, StatementWork<T> work) throws SQLException {
        try (PreparedStatement statement = handle.getConnection().prepareStatement(sql.text())) {
            for (int i = 0; i < sql.bindings().size(); i++) {
                statement.setObject(i + 1, sql.bindings().get(i));
            }
            return work.apply(statement);
        }
    }

    @Override
    public void begin() throws SQLException {
        handle.getConnection().setAutoCommit(false);
    }

    @Override
    public void commit() throws SQLException {
        handle.getConnection().commit();
        handle.getConnection().setAutoCommit(true);
    }

    /** The pool drops a connection on which this fails. */
    @Override
    public void rollback() {
        try {
            handle.getConnection().rollback();
            handle.getConnection().setAutoCommit(true);
        } catch (SQLException e) {
            LOG.debug("Could not roll back", e);
        }
    }

    /** The server times each fetch by itself. */
    @Override
    public void extendTime() {}

    @Override
    public void cancel() {
        try {
            handle.getConnection().unwrap(PGConnection.class).cancelQuery();
        } catch (SQLException e) {
            LOG.debug("Could not cancel a statement", e);
        }
    }

    @Override
    public Failure translate(SQLException error) {
        return PostgresErrors.translate(error, statementTime);
    }

    @Override
    public boolean errorsAbortTransaction() {
        return true;
    }

    @Override
    public void close() {
        try {
            handle.close();
        } catch (JdbiException e) {
            LOG.debug("Could not give a connection back", e);
        }
    }
}
