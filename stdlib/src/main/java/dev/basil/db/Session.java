package dev.basil.db;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.Catalog;
import dev.basil.util.concurrent.Flush;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Clock;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Semaphore;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One request's use of the database. Outside a transaction each statement borrows a connection for just its own length;
 * inside one they all share it. Only {@link #cancel} and {@link #close} may be called from another thread.
 */
public final class Session implements AutoCloseable {

    private static final int STREAMED_ROWS_PER_FETCH = 500;

    /** A stream holds its connection for as long as its reader takes, so streams must not be able to hold them all. */
    private static final int MOST_STREAMS = 4;

    private static final Semaphore STREAMS = new Semaphore(MOST_STREAMS);

    /** Takes the rows of a result one by one. */
    public interface ResultReader {
        void read(ResultSet row) throws SQLException;
    }

    /** Work on the bare connection. */
    public interface ConnectionWork<T> {
        T apply(Connection connection) throws SQLException;
    }

    private final Database database;

    private final SessionConnection connection;
    private final TransactionStack transactions;
    private final RetryPolicy retries = new RetryPolicy();

    /** The database role that the open transaction has taken, if any. */
    private @Nullable String role;

    Session(Database database, SessionListener listener, @Nullable Replica replica) {
        this.database = database;
        this.connection = new SessionConnection(database, listener, replica);
        this.transactions = new TransactionStack(this, connection, listener);
    }

    public Database database() {
        return database;
    }

    public Clock clock() {
        return database.clock();
    }

    public void query(Sql sql, ResultReader reader) {
        connection.use(false, sql.text(), held -> held.withStatement(sql, statement -> read(statement, reader)));
    }

    /** As {@link #query}, but the rows are fetched as they are read, in constant memory. */
    public void stream(Sql sql, ResultReader reader) {
        if (!STREAMS.tryAcquire()) {
            throw Failure.busy("More than " + MOST_STREAMS + " results are being streamed at once");
        }
        try {
            transaction(
                    false,
                    () -> connection.use(
                            false,
                            null,
                            held -> held.withStatement(sql, statement -> {
                                statement.setFetchSize(STREAMED_ROWS_PER_FETCH);
                                return read(statement, row -> {
                                    reader.read(row);
                                    held.extendTime();
                                });
                            })));
        } finally {
            STREAMS.release();
        }
    }

    /** Runs a statement that changes rows, hands what it returns to the reader, and gives the number of rows. */
    public long execute(Sql sql, ResultReader reader) {
        return connection.use(
                true,
                sql.text(),
                held -> held.withStatement(sql, statement -> {
                    if (!statement.execute()) {
                        return (long) Math.max(0, statement.getUpdateCount());
                    }
                    return drain(statement.getResultSet(), reader);
                }));
    }

    public long execute(Sql sql) {
        return execute(sql, row -> {});
    }

    /** Runs a query on Basil's own tables, whose columns all read as text. */
    public List<ObjectNode> select(String sql, @Nullable Object... values) {
        List<ObjectNode> rows = new ArrayList<>();
        query(own(sql, values), row -> rows.add(RawRows.asText(row)));
        return rows;
    }

    /** Changes Basil's own tables, and gives the number of rows. */
    public long update(String sql, @Nullable Object... values) {
        return execute(own(sql, values));
    }

    private static Sql own(String sql, @Nullable Object... values) {
        if (Stream.of(values).anyMatch(value -> value instanceof String text && text.indexOf(0) >= 0)) {
            throw ErrorCode.INVALID_VALUE.failure("A value holds a NUL character");
        }
        return new Sql(sql, Arrays.asList(values));
    }

    /** Lends the connection itself, for SQL that is not Basil's own. */
    public <T> T withConnection(boolean writes, String sql, ConnectionWork<T> work) {
        return connection.use(writes, sql, held -> work.apply(held.connection()));
    }

    /** Says that the open transaction runs as this role from here on; null for Basil's own again. */
    public void actAs(@Nullable String taken) {
        role = taken;
    }

    /** Runs work on Basil's own tables, which a role that the transaction has taken may not touch. */
    public <T> T asOwner(Supplier<T> work) {
        String taken = role;
        if (taken == null) {
            return work.get();
        }
        return atomically(() -> {
            TransactionSettings settings = database.transactionSettings().orElseThrow();
            settings.setRole(this, null);
            T result = work.get();
            settings.setRole(this, taken);
            return result;
        });
    }

    public Catalog readCatalog() {
        return connection.use(false, null, held -> CatalogReader.read(database, held.connection()));
    }

    /** Keeps other nodes from changing the schema until the open transaction ends. */
    public void lockSchema() {
        lock(List.of("basil schema"));
    }

    /** Takes named locks in order. They are held until the transaction ends, or the open savepoint is rolled back. */
    public void lock(List<String> names) {
        if (!locks().containsAll(names)) {
            database.dialect().lock(names).ifPresent(this::execute);
            transactions.innermost().locks().addAll(names);
        }
    }

    /** The names of the locks that are held. */
    public Set<String> locks() {
        return transactions.locks();
    }

    /** Runs the work in a transaction, or in a savepoint if one is open. If it throws, nothing that it did remains. */
    public <T> T atomically(Supplier<T> work) {
        return transaction(true, work);
    }

    /** As {@link #atomically}, but after a deadlock the work may run again. */
    public <T> T atomicallyRetrying(Supplier<T> work) {
        return retrying(() -> atomically(work));
    }

    /** Runs work that is one transaction, and again after a deadlock. Within another transaction it runs once. */
    public <T> T retrying(Supplier<T> work) {
        return inTransaction() ? work.get() : retries.run(work);
    }

    public RetryPolicy retries() {
        return retries;
    }

    /** As {@link #atomically}; a transaction that will not write may use a connection that cannot. */
    public <T> T transaction(boolean writes, Supplier<T> work) {
        int level = begin(writes);
        try {
            T result = work.get();
            commit(level);
            return result;
        } finally {
            rollback(level);
        }
    }

    /** Runs a read so that its failure leaves an open transaction usable. */
    public <T> T guarded(Supplier<T> read) {
        return inTransaction() && connection.errorsAbortTransaction() ? atomically(read) : read.get();
    }

    /** Opens a transaction or savepoint, and gives the level by which to end it. */
    public int begin(boolean writes) {
        return transactions.begin(writes);
    }

    public void commit(int level) {
        transactions.commit(level);
    }

    /** Undoes the level and any inside it. Does nothing if it has already ended. */
    public void rollback(int level) {
        transactions.rollback(level);
    }

    /** Runs the action when the open transaction has committed, and never if it rolls back. */
    public void afterCommit(Runnable action) {
        transactions.innermost().afterCommit().add(action);
    }

    /** What the open transaction has changed, to be added to. */
    public Changes changes() {
        return transactions.innermost().changes();
    }

    /** Tells this node and the others of a change, once any open transaction has committed. */
    public void announce(Changes.Topic topic) {
        atomically(() -> {
            changes().add(topic);
            return topic;
        });
    }

    /** Lets commits return before they are durable. Whoever tells the outside world of them must wait for {@link #flush}. */
    public void deferFlush() {
        connection.deferFlush(true);
    }

    /** That of every commit so far. */
    public Flush flush() {
        return connection.lastFlush();
    }

    /** Sends every later read to the primary. */
    public void leaveReplica() {
        connection.leaveReplica();
    }

    public boolean inTransaction() {
        return transactions.isOpen();
    }

    public boolean inWritingTransaction() {
        return transactions.isWriting();
    }

    /** Stops the running statement and refuses any more. */
    public void cancel() {
        connection.cancel();
    }

    /** Rolls back whatever is still open. */
    @Override
    public void close() {
        connection.deferFlush(false);
        rollback(1);
        connection.release();
    }

    private static long read(PreparedStatement statement, ResultReader reader) throws SQLException {
        return drain(statement.executeQuery(), reader);
    }

    private static long drain(ResultSet result, ResultReader reader) throws SQLException {
        try (result) {
            long rows = 0;
            for (; result.next(); rows++) {
                reader.read(result);
            }
            return rows;
        }
    }
}
