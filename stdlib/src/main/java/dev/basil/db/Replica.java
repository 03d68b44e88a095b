package dev.basil.db;

import dev.basil.util.error.Failure;
import java.time.Duration;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A read replica. After it fails, reads go to the primary for a few seconds before it is tried again. */
public final class Replica implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Replica.class);
    private static final Duration SUSPENSION = Duration.ofSeconds(5);

    private final Database database;
    private volatile long suspendedUntil = System.nanoTime();

    public Replica(Database database) {
        this.database = database;
    }

    /** Says whether it is a standby, and how far it is behind the primary. */
    public String describe() {
        return database.standbyLag()
                .map(lag -> "a standby, with a lag of " + lag + " s")
                .orElse("a primary and no standby, so it has no lag to report");
    }

    Optional<ConnectionLease> lease() {
        try {
            return System.nanoTime() - suspendedUntil < 0 ? Optional.empty() : Optional.of(database.lease(false));
        } catch (Failure failure) {
            suspend(failure);
            return Optional.empty();
        }
    }

    void suspend(Failure cause) {
        suspendedUntil = System.nanoTime() + SUSPENSION.toNanos();
        LOG.warn("Reading from the primary, since the replica failed: {}", cause.message());
    }

    @Override
    public void close() {
        database.close();
    }
}
