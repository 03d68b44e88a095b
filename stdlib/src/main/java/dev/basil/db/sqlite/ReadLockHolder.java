package dev.basil.db.sqlite;

import dev.basil.db.ConnectionLease;
import dev.basil.db.sql.Sql;
import dev.basil.util.error.Failure;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.LongConsumer;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * Saves each read two system calls. SQLite locks and unlocks a file for a read, unless another connection of the
 * process holds that lock already. So while there are many reads, this class keeps an idle transaction open. Other
 * connections still take their own snapshots. Without it, a read by key was measured to take 1.8 to 2.6 times the
 * processor time in the database layer, and 5% to 16% more for the whole HTTP request.
 *
 * An open transaction keeps the log from being emptied. So the lock is released about ten times a second, and is left
 * alone for a second after any process has committed.
 */
final class ReadLockHolder {
    private static final Duration HOLD_TIME = Duration.ofMillis(100);
    static final Duration INTERVAL = Duration.ofMillis(10);
    private static final Duration BACK_OFF = Duration.ofSeconds(1);

    /**
     * The number of reads since the last check that makes holding worthwhile. Checks are further apart while the lock
     * is held, so it takes a burst to start holding, and a tenth of that rate to continue.
     */
    static final int MANY_READS = 50;

    private static final Sql VERSION = Sql.of("PRAGMA data_version");

    private final LongAdder reads = new LongAdder();
    private final Supplier<ConnectionLease> connection;
    private final LongSupplier nanoTime;
    private final LongConsumer sleepNanos;
    private long version;
    private long notBefore;

    ReadLockHolder(Supplier<ConnectionLease> connection, LongSupplier nanoTime, LongConsumer sleepNanos) {
        this.connection = connection;
        this.nanoTime = nanoTime;
        this.sleepNanos = sleepNanos;
        this.notBefore = nanoTime.getAsLong();
    }

    void countRead() {
        reads.increment();
    }

    /** Holds the lock for a moment, if there have been many reads. One thread calls this, with a pause of {@link #INTERVAL}. */
    void holdIfBusy() {
        if (reads.sumThenReset() < MANY_READS || nanoTime.getAsLong() - notBefore < 0) {
            return;
        }
        try (ConnectionLease reader = connection.get()) {
            holdLock(reader);
        } catch (SQLException | Failure e) {
            // The reads take their own locks, and will report whatever is wrong.
            backOff();
        }
    }

    private void holdLock(ConnectionLease reader) throws SQLException {
        reader.begin();
        try {
            long before = version;
            version = reader.withStatement(VERSION, statement -> {
                try (ResultSet row = statement.executeQuery()) {
                    return row.next() ? row.getLong(1) : 0;
                }
            });
            if (version == before) {
                sleepNanos.accept(HOLD_TIME.toNanos());
            } else {
                backOff();
            }
        } finally {
            reader.rollback();
        }
    }

    private void backOff() {
        notBefore = nanoTime.getAsLong() + BACK_OFF.toNanos();
    }
}
