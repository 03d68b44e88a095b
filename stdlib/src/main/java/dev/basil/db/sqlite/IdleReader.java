package dev.basil.db.sqlite;

import dev.basil.db.ConnectionLease;
import dev.basil.db.sql.Sql;
import dev.basil.util.concurrent.Threads;
import dev.basil.util.error.Failure;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/**
 * Saves each read two system calls. SQLite locks and unlocks a file for a read, unless another connection of the process
 * has that lock already. So while reads are many, this keeps a transaction open that does nothing. The others still take
 * snapshots of their own.
 *
 * <p>An open transaction keeps the log from being emptied. So it lets go again and again, and rests when it finds that any
 * process has committed.
 */
final class IdleReader implements AutoCloseable {
    private static final Duration HELD = Duration.ofMillis(100);
    private static final Duration FREE = Duration.ofMillis(10);
    private static final Duration REST = Duration.ofSeconds(1);

    /** Since the last turn began. So it takes a burst to start holding, and a tenth of that rate to go on. */
    private static final int MANY_READS = 50;

    private static final Sql VERSION = Sql.of("PRAGMA data_version");

    private final LongAdder reads = new LongAdder();
    private final Supplier<ConnectionLease> connection;
    private final Threads.Running turns;
    private long version;
    private long notBefore = System.nanoTime();

    IdleReader(Supplier<ConnectionLease> connection) {
        this.connection = connection;
        this.turns = Threads.every(FREE, "basil-idle-reader", this::takeTurn);
    }

    void countRead() {
        reads.increment();
    }

    @Override
    public void close() {
        turns.close();
    }

    private void takeTurn() {
        if (reads.sumThenReset() < MANY_READS || System.nanoTime() - notBefore < 0) {
            return;
        }
        try (ConnectionLease reader = connection.get()) {
            hold(reader);
        } catch (SQLException | Failure e) {
            // The reads take their own locks, and will report whatever is wrong.
            rest();
        }
    }

    private void hold(ConnectionLease reader) throws SQLException {
        reader.begin();
        try {
            long before = version;
            version = reader.withStatement(VERSION, statement -> {
                try (ResultSet row = statement.executeQuery()) {
                    return row.next() ? row.getLong(1) : 0;
                }
            });
            if (version == before) {
                LockSupport.parkNanos(HELD.toNanos());
            } else {
                rest();
            }
        } finally {
            reader.rollback();
        }
    }

    private void rest() {
        notBefore = System.nanoTime() + REST.toNanos();
    }
}
