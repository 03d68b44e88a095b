package dev.basil.database;

import dev.basil.catalog.Catalog;
import dev.basil.sql.Dialect;
import java.time.Duration;
import org.jdbi.v3.core.Handle;

/** An open database with its pool of connections. */
public interface Database extends AutoCloseable {
    /** {@code pool} is the most connections to hold, and {@code statementTime} the longest that one statement may run. */
    record Settings(String url, int pool, Duration statementTime) {}

    /** The product's name, for messages. */
    String name();

    Dialect dialect();

    /**
     * Lends a connection, waiting a bounded time for one.
     *
     * @throws Failure 503 when none can be had
     */
    Lease lease(boolean forWriting);

    Catalog readCatalog(Handle handle);

    default Session session() {
        return new Session(this);
    }

    @Override
    void close();
}
