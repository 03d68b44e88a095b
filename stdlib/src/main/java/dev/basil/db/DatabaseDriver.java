package dev.basil.db;

import dev.basil.util.error.Failure;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** One kind of database: which URLs name it, what it can do, and how to open it. Paths in a URL are relative to {@code home}. */
public interface DatabaseDriver {
    /** What a setting may need and a database may lack. */
    enum Capability {
        ROW_SECURITY,
        READ_REPLICAS,
        SHARED_RATE_LIMITS,
        SCHEMAS
    }

    /** Whether the URL is well formed and names this kind of database. */
    boolean accepts(String url);

    Set<Capability> capabilities();

    /** @throws Failure if the database cannot be reached or opened */
    Database open(Database.Settings settings, Path home);

    /** Whether the database does not exist yet, so that opening it would create it. */
    default boolean isMissing(String url, Path home) {
        return false;
    }

    /** The files of a database that the failure shows to be damaged. Empty if it has another cause, or the files are a server's. */
    default List<Path> damagedFiles(String url, Path home, Failure failure) {
        return List.of();
    }
}
