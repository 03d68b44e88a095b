package dev.basil.db;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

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
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Deque;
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
    private static final int DEEPEST_NESTING = 64;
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

    private interface LeaseWork<T> {
        T apply(ConnectionLease lease) throws SQLException;
    }

    private final Database database;

    private final SessionListener observer;
    private final Deque<TransactionLevel> levels = new ArrayDeque<>();
    private final RetryPolicy retries = new RetryPolicy();
    private @Nullable Replica replica;

    private @Nullable ConnectionLease lease;
    private volatile boolean cancelled;

    /** The database role that the open transaction has taken, if any. */
    private @Nullable String role;

    private boolean defersFlush;
    private Flush flush = Flush.DONE;

    /** Set when the database ended the transaction under us, after which nothing may run as if it were inside. */
    private boolean broken;

    Session(Database database, SessionListener observer, @Nullable Replica replica) {
        this.observer = observer;
        this.replica = replica;
        this.database = database;
    }

    public Database database() {
        return database;
    }

    public Clock clock() {
        return database.clock();
    }

    public void query(Sql sql, ResultReader reader) {
        use(false, sql.text(), held -> held.withStatement(sql, statement -> read(statement, reader)));
    }

    /** As {@link #query}, but the rows are fetched as they are read, in constant memory. */
    public void stream(Sql sql, ResultReader reader) {
        if (!STREAMS.tryAcquire()) {
            throw Failure.busy("More than " + MOST_STREAMS + " results are being streamed at once");
        }
        try {
            transaction(
                    false,
                    () -> use(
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
        return use(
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
        return use(writes, sql, held -> work.apply(held.connection()));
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
            execute(Sql.of("SET LOCAL ROLE NONE"));
            T result = work.get();
            execute(Sql.of("SET LOCAL ROLE {}", Sql.name(taken)));
            return result;
        });
    }

    public Catalog readCatalog() {
        return use(false, null, held -> CatalogReader.read(database, held.connection()));
    }

    /** Keeps other nodes from changing the schema until the open transaction ends. */
    public void lockSchema() {
        lock(List.of("basil schema"));
    }

    /** Takes named locks in order. They are held until the transaction ends, or the open savepoint is rolled back. */
    public void lock(List<String> names) {
        if (!locks().containsAll(names)) {
            database.dialect().lock(names).ifPresent(this::execute);
            levels.element().locks().addAll(names);
        }
    }

    /** The names of the locks that are held. */
    public Set<String> locks() {
        return levels.stream().flatMap(level -> level.locks().stream()).collect(toSet());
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
        return errorsAbortTransaction() ? atomically(read) : read.get();
    }

    /** Whether a transaction is open in which nothing more could run after a failed statement. */
    public boolean errorsAbortTransaction() {
        return inTransaction() && requireNonNull(lease).errorsAbortTransaction();
    }

    /** Opens a transaction or savepoint, and gives the level by which to end it. */
    public int begin(boolean writes) {
        if (levels.size() >= DEEPEST_NESTING) {
            throw ErrorCode.SITE.failure("Transactions are nested more than " + DEEPEST_NESTING + " deep");
        }
        if (inTransaction()) {
            execute(Sql.of("SAVEPOINT level" + (levels.size() + 1)));
        } else {
            ConnectionLease held = borrow(writes);
            try {
                held.begin();
            } catch (SQLException e) {
                Failure failure = held.translate(e);
                giveBack();
                throw failure;
            }
        }
        levels.push(new TransactionLevel(writes));
        return levels.size();
    }

    public void commit(int level) {
        if (level != levels.size()) {
            throw ErrorCode.SITE.failure("Transactions overlap: await each one before starting or ending another");
        }
        if (level > 1) {
            execute(Sql.of("RELEASE SAVEPOINT level" + level));
            TransactionLevel released = levels.pop();
            levels.element().absorb(released);
            return;
        }
        TransactionLevel ending = levels.element();
        if (!ending.changes().isEmpty()) {
            observer.committing(this, ending.changes());
        }
        use(true, "COMMIT", held -> {
            held.commit();
            return held;
        });
        levels.pop();
        if (!ending.changes().isEmpty()) {
            observer.committed(ending.changes());
        }
        giveBack();
        if (ending.writes()) {
            wrote(ending.afterCommit().isEmpty());
        }
        ending.afterCommit().forEach(Runnable::run);
    }

    /** Undoes the level and any inside it. Does nothing if it has already ended. */
    public synchronized void rollback(int level) {
        if (level > levels.size()) {
            return;
        }
        while (levels.size() >= level) {
            levels.pop();
        }
        if (level == 1) {
            requireNonNull(lease).rollback();
            broken = false;
            giveBack();
            return;
        }
        try {
            execute(Sql.of("ROLLBACK TO SAVEPOINT level" + level));
            execute(Sql.of("RELEASE SAVEPOINT level" + level));
        } catch (Failure e) {
            broken = true;
        }
    }

    /** Runs the action when the open transaction has committed, and never if it rolls back. */
    public void afterCommit(Runnable action) {
        levels.element().afterCommit().add(action);
    }

    /** What the open transaction has changed, to be added to. */
    public Changes changes() {
        return levels.element().changes();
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
        defersFlush = true;
    }

    /** That of every commit so far. */
    public Flush flush() {
        return flush;
    }

    /** Sends every later read to the primary. */
    public void leaveReplica() {
        replica = null;
    }

    public boolean inTransaction() {
        return !levels.isEmpty();
    }

    public boolean inWritingTransaction() {
        return inTransaction() && levels.getLast().writes();
    }

    /** Stops the running statement and refuses any more. */
    public synchronized void cancel() {
        cancelled = true;
        if (lease != null) {
            lease.cancel();
        }
    }

    /** Rolls back whatever is still open. */
    @Override
    public void close() {
        defersFlush = false;
        rollback(1);
        giveBack();
    }

    /** The observer is told how long the {@code sql} took, unless that is null. */
    private <T> T use(boolean writes, @Nullable String sql, LeaseWork<T> work) {
        if (broken) {
            throw ErrorCode.UNAVAILABLE.failure("The database rolled the transaction back");
        }
        if (lease != null) {
            return run(lease, sql, work);
        }
        T result;
        try {
            result = run(borrow(writes), sql, work);
        } catch (Failure failure) {
            if (replica == null || failure.status() != 503) {
                throw failure;
            }
            replica.rest(failure);
            leaveReplica();
            giveBack();
            return use(writes, sql, work);
        } finally {
            giveBack();
        }
        if (writes) {
            wrote(true);
        }
        return result;
    }

    private void wrote(boolean mayDefer) {
        flush = database.flush();
        if (!(mayDefer && defersFlush)) {
            flush.confirm();
        }
    }

    private <T> T run(ConnectionLease held, @Nullable String sql, LeaseWork<T> work) {
        if (cancelled) {
            throw ErrorCode.TIMEOUT.failure("The request was cancelled");
        }
        long start = System.nanoTime();
        try {
            return work.apply(held);
        } catch (SQLException e) {
            throw held.translate(e);
        } finally {
            if (sql != null) {
                observer.ran(sql, System.nanoTime() - start);
            }
        }
    }

    private ConnectionLease borrow(boolean writes) {
        if (writes) {
            leaveReplica();
        }
        ConnectionLease borrowed =
                replica == null ? database.lease(writes) : replica.lease().orElseGet(() -> database.lease(false));
        synchronized (this) {
            lease = borrowed;
        }
        return borrowed;
    }

    private synchronized void giveBack() {
        if (lease != null) {
            lease.close();
            lease = null;
        }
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
