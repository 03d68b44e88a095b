package dev.basil.db;

import dev.basil.db.sql.Sql;
import dev.basil.util.error.Failure;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;

/** One borrowed connection. Closing it gives it back. */
public interface ConnectionLease extends AutoCloseable {
    /** Work on a statement whose values are bound. */
    interface StatementWork<T> {
        T apply(PreparedStatement statement) throws SQLException;
    }

    /** The connection itself, with a fresh allowance of statement time. */
    Connection connection();

    /** Prepares the SQL, or finds it prepared, and lends the statement. */
    <T> T withStatement(Sql sql, StatementWork<T> work) throws SQLException;

    void begin() throws SQLException;

    void commit() throws SQLException;

    /** Ends the transaction whatever its state; a connection that cannot is not used again. */
    void rollback();

    /** Gives a statement that is being streamed a fresh allowance of time. */
    void extendTime();

    /** Stops the running statement. Any thread may call this. */
    void cancel();

    Failure translate(SQLException error);

    /** Whether a failed read spoils the transaction around it. */
    boolean errorsAbortTransaction();

    @Override
    void close();
}
