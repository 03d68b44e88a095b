package dev.basil.db;

import dev.basil.util.error.Failure;
import java.time.Duration;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;

/** Decides, for one session, whether a transaction that lost to a concurrent one may run again. */
public final class RetryPolicy {
    private static final int MAX_ATTEMPTS = 5;
    private static final long MAX_FIRST_PAUSE_NANOS = Duration.ofMillis(10).toNanos();

    public static final String DEADLOCK = "40P01";
    private static final String SERIALIZATION_FAILURE = "40001";

    private int outsideEffects;

    /** Whether the database ended a statement for a deadlock or a serialization failure. */
    public static boolean isConflict(String sqlState) {
        return sqlState.equals(DEADLOCK) || sqlState.equals(SERIALIZATION_FAILURE);
    }

    /** Records something that a rollback cannot undo, such as an HTTP request. */
    public void noteOutsideEffect() {
        outsideEffects++;
    }

    /** The number of outside effects so far. An attempt may be repeated only if it has not raised this number. */
    public int outsideEffects() {
        return outsideEffects;
    }

    /**
     * Returns whether another attempt should follow the failed one. Attempts are numbered from 1. Before returning true
     * it pauses for a random time, so that the conflicting transactions are unlikely to collide again.
     */
    public boolean awaitAnother(String sqlState, int attempt) {
        if (!isConflict(sqlState) || attempt >= MAX_ATTEMPTS) {
            return false;
        }
        LockSupport.parkNanos(ThreadLocalRandom.current().nextLong(MAX_FIRST_PAUSE_NANOS << attempt));
        return true;
    }

    <T> T run(Supplier<T> transaction) {
        int effectsBefore = outsideEffects;
        for (int attempt = 1; ; attempt++) {
            try {
                return transaction.get();
            } catch (Failure failure) {
                if (outsideEffects != effectsBefore || !awaitAnother(failure.code(), attempt)) {
                    throw failure;
                }
            }
        }
    }
}
