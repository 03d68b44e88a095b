package dev.basil.db.postgres;

import dev.basil.db.ConnectionLease;
import dev.basil.db.sql.Sql;
import dev.basil.util.error.Failure;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import org.postgresql.PGConnection;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** One pooled connection. The driver keeps the prepared statements. */
final class PostgresLease implements ConnectionLease {
    private static final Logger LOG = LoggerFactory.getLogger(PostgresLease.class);

    private final Connection connection;
    private final Duration statementTime;
    private final Runnable onClose;

    PostgresLease(Connection connection, Duration statementTime, Runnable onClose) {
        this.onClose = onClose;
        this.connection = connection;
        this.statementTime = statementTime;
    }

    @Override
    public Connection connection() {
        return connection;
    }

    @Override
    public <T> T withStatement(Sql sql, StatementWork<T> work) throws SQLException {
        try (PreparedStatement statement = connection.prepareStatement(sql.text())) {
            for (int i = 0; i < sql.bindings().size(); i++) {
                statement.setObject(i + 1, sql.bindings().get(i));
            }
            return work.apply(statement);
        }
    }

    @Override
    public void begin() throws SQLException {
        connection.setAutoCommit(false);
    }

    @Override
    public void commit() throws SQLException {
        connection.commit();
        connection.setAutoCommit(true);
    }

    /** The pool drops a connection on which this fails. */
    @Override
    public void rollback() {
        try {
            connection.rollback();
            connection.setAutoCommit(true);
        } catch (SQLException e) {
            LOG.debug("Could not roll back", e);
        }
    }

    /** The server times each fetch by itself. */
    @Override
    public void extendTime() {}

    @Override
    public void limitTime(boolean limited) throws SQLException {
        long millis = limited ? Math.min(Integer.MAX_VALUE, statementTime.toMillis()) : 0;
        withStatement(Sql.of("SET LOCAL statement_timeout = " + millis), PreparedStatement::execute);
    }

    @Override
    public void cancel() {
        try {
            connection.unwrap(PGConnection.class).cancelQuery();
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
            connection.close();
        } catch (SQLException e) {
            LOG.debug("Could not give a connection back", e);
        } finally {
            onClose.run();
        }
    }
}
