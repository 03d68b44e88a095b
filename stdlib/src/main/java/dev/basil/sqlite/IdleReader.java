package dev.basil.sqlite;

import dev.basil.concurrent.Threads;
import dev.basil.database.Lease;
import dev.basil.error.Failure;
import dev.basil.sql.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/**
 * Saves each read two system calls. SQLite locks and unlocks a file for a read, unless another connection of the process
 * has that lock already. So while reads are many and nothing is written, this keeps a transaction open that does nothing.
 * The others still take snapshots of their own.
 *
 * <p>An open transaction keeps the log from being emptied, so it lets go again and again, for any process to do that.
 */
final class IdleReader implements AutoCloseable {
    private static final Duration HELD = Duration.ofMillis(100);
    private static final Duration FREE = Duration.ofMillis(10);
    private static final int MANY_READS = 50;
    private static final Sql ANY_READ = Sql.of("PRAGMA schema_version");

    private final LongAdder reads = new LongAdder();
    private final AtomicBoolean written = new AtomicBoolean();
    private final Supplier<Lease> connection;
    private final Threads.Running turns;

    IdleReader(Supplier<Lease> connection) {
        this.connection = connection;
        this.turns = Threads.every(FREE, "basil-idle-reader", this::takeTurn);
    }

    /** Is told of each use of the database. */
    void note(boolean writes) {
        if (writes) {
            written.set(true);
        } else {
            reads.increment();
        }
    }

    @Override
    public void close() {
        turns.close();
    }

    private void takeTurn() {
        boolean busy = reads.sumThenReset() >= MANY_READS;
        if (written.getAndSet(false) || !busy) {
            return;
        }
        try (Lease reader = connection.get()) {
            hold(reader);
        } catch (SQLException | Failure e) {
            // The reads take their own locks, and will report whatever is wrong.
        }
    }

    private static void hold(Lease reader) throws SQLException {
        reader.begin();
        try {
            reader.withStatement(ANY_READ, statement -> {
                try (ResultSet row = statement.executeQuery()) {
                    return row.next();
                }
            });
            LockSupport.parkNanos(HELD.toNanos());
        } finally {
            reader.rollback();
        }
    }
}
