package dev.basil.db.sqlite;

import dev.basil.db.ConnectionLease;
import dev.basil.db.sql.Sql;
import dev.basil.util.error.Failure;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.sqlite.ProgressHandler;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteOpenMode;

/** One connection with its prepared statements, which are kept because preparing costs more than running. */
final class SqliteConnection implements ConnectionLease {
    private static final Logger LOG = LoggerFactory.getLogger(SqliteConnection.class);
    private static final int CACHED_STATEMENTS = 256;
    private static final int CACHE_KILOBYTES = 8 * 1024;
    private static final int MAX_CACHED_SQL_LENGTH = 32 * 1024;
    private static final int STEPS_BETWEEN_CHECKS = 5_000;

    private final Connection connection;
    private final boolean writes;
    private final Duration statementTime;
    private final Consumer<SqliteConnection> pool;
    private final SqliteFunctions functions = new SqliteFunctions();
    private final Map<String, PreparedStatement> statements = new LinkedHashMap<>();

    private long deadline;
    private boolean timeLimited = true;
    private volatile boolean cancelled;
    private boolean usable = true;

    SqliteConnection(Path file, boolean writes, Duration statementTime, Consumer<SqliteConnection> pool)
            throws SQLException {
        SQLiteConfig config = new SQLiteConfig();
        config.setJournalMode(SQLiteConfig.JournalMode.WAL);
        // This mode does not flush the log on commit. WalFlusher does that.
        config.setSynchronous(SQLiteConfig.SynchronousMode.NORMAL);
        config.enforceForeignKeys(true);
        config.setCacheSize(-CACHE_KILOBYTES);
        // The pool lends a connection to one thread at a time.
        config.setOpenMode(SQLiteOpenMode.NOMUTEX);
        config.setGetGeneratedKeys(false);
        // Waits for half the statement time limit, so that a lock held by another process is reported as a lock and not
        // as a timeout.
        config.setBusyTimeout((int) Math.min(Integer.MAX_VALUE, statementTime.toMillis() / 2));
        this.connection = open(config, file);
        this.writes = writes;
        this.statementTime = statementTime;
        this.pool = pool;
        functions.register(connection);
        run("PRAGMA query_only = " + !writes);
        ProgressHandler.setHandler(connection, STEPS_BETWEEN_CHECKS, new ProgressHandler() {
            @Override
            protected int progress() {
                return cancelled || (timeLimited && System.nanoTime() - deadline > 0) ? 1 : 0;
            }
        });
    }

    @Override
    public Connection connection() {
        extendTime();
        return connection;
    }

    @Override
    public <T> T withStatement(Sql sql, StatementWork<T> work) throws SQLException {
        extendTime();
        PreparedStatement cached = statements.remove(sql.text());
        PreparedStatement statement = cached != null ? cached : connection.prepareStatement(sql.text());
        boolean keep = false;
        try {
            for (int i = 0; i < sql.bindings().size(); i++) {
                statement.setObject(i + 1, sql.bindings().get(i));
            }
            T result = work.apply(statement);
            statement.clearParameters();
            keep = sql.text().length() <= MAX_CACHED_SQL_LENGTH;
            return result;
        } finally {
            if (keep) {
                cache(sql.text(), statement);
            } else {
                statement.close();
            }
        }
    }

    /** A writer takes the lock at once, since upgrading to it later can fail without waiting. */
    @Override
    public void begin() throws SQLException {
        run(writes ? "BEGIN IMMEDIATE" : "BEGIN");
    }

    @Override
    public void commit() throws SQLException {
        run("COMMIT");
    }

    @Override
    public void rollback() {
        try {
            cancelled = false;
            run("ROLLBACK");
        } catch (SQLException e) {
            usable = false;
        }
    }

    @Override
    public void extendTime() {
        deadline = System.nanoTime() + statementTime.toNanos();
    }

    @Override
    public void limitTime(boolean limited) {
        timeLimited = limited;
    }

    @Override
    public void cancel() {
        cancelled = true;
    }

    @Override
    public Failure translate(SQLException error) {
        return functions.takeFailure().orElseGet(() -> SqliteErrors.translate(error, statementTime));
    }

    @Override
    public boolean errorsAbortTransaction() {
        return false;
    }

    @Override
    public void close() {
        timeLimited = true;
        cancelled = false;
        pool.accept(this);
    }

    boolean isUsable() {
        return usable;
    }

    void disconnect() {
        try {
            connection.close();
        } catch (SQLException e) {
            LOG.warn("Could not close a SQLite connection: {}", SqliteErrors.reason(e));
        }
    }

    /** When two processes switch a new file to WAL at once, SQLite refuses one without waiting, so that one tries again. */
    private static Connection open(SQLiteConfig config, Path file) throws SQLException {
        long deadline = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(config.getBusyTimeout());
        while (true) {
            try {
                return config.createConnection(
                        "jdbc:sqlite:" + file.toAbsolutePath().toUri());
            } catch (SQLException e) {
                if (e.getErrorCode() != SQLiteErrorCode.SQLITE_BUSY.code || System.nanoTime() - deadline > 0) {
                    throw e;
                }
                LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(10));
            }
        }
    }

    private void run(String sql) throws SQLException {
        withStatement(Sql.of(sql), PreparedStatement::execute);
    }

    private void cache(String sql, PreparedStatement statement) throws SQLException {
        PreparedStatement duplicate = statements.put(sql, statement);
        if (duplicate != null) {
            duplicate.close();
        }
        if (statements.size() > CACHED_STATEMENTS) {
            Iterator<PreparedStatement> oldest = statements.values().iterator();
            oldest.next().close();
            oldest.remove();
        }
    }
}
