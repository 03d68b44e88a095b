package dev.basil.db;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.error.Failure;
import java.time.Duration;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A copy of the database that takes reads. While it does not answer, they go to the primary. */
public final class Replica implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Replica.class);
    private static final Duration REST = Duration.ofSeconds(5);

    private final Database database;
    private volatile long restsUntil = System.nanoTime();

    public Replica(Database database) {
        this.database = database;
    }

    /** Its role, and how far it is behind. */
    public String describe() {
        ObjectNode state = database.session().select("""
                SELECT pg_is_in_recovery() AS standby, CASE WHEN pg_last_wal_receive_lsn() = pg_last_wal_replay_lsn() THEN 0
                  ELSE round(CAST(extract(epoch FROM now() - pg_last_xact_replay_timestamp()) AS numeric), 3) END AS lag""").get(0);
        return state.path("standby").asText().equals("t")
                ? "a standby, with a lag of " + state.path("lag").asText("unknown") + " s"
                : "a primary and no standby, so it has no lag to report";
    }

    Optional<ConnectionLease> lease() {
        try {
            return System.nanoTime() - restsUntil < 0 ? Optional.empty() : Optional.of(database.lease(false));
        } catch (Failure failure) {
            rest(failure);
            return Optional.empty();
        }
    }

    void rest(Failure cause) {
        restsUntil = System.nanoTime() + REST.toNanos();
        LOG.warn("Reading from the primary, since the replica failed: {}", cause.message());
    }

    @Override
    public void close() {
        database.close();
    }
}
