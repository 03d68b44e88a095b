package dev.basil.db.drivers;

import dev.basil.db.Database;
import dev.basil.db.DatabaseDriver;
import dev.basil.db.postgres.PostgresDriver;
import dev.basil.db.sqlite.SqliteDriver;
import dev.basil.util.error.ErrorCode;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** The kinds of database that Basil supports. No other class outside their packages names one. */
public final class Drivers {
    private static final List<DatabaseDriver> ALL = List.of(new SqliteDriver(), new PostgresDriver());

    private Drivers() {}

    /** Empty if the URL is malformed, or names a kind of database that Basil does not support. */
    public static Optional<DatabaseDriver> find(String url) {
        return ALL.stream().filter(driver -> driver.accepts(url)).findFirst();
    }

    /** @throws Failure if no driver accepts the URL, or the database cannot be reached */
    public static Database open(Database.Settings settings, Path home) {
        return find(settings.url())
                .orElseThrow(() -> ErrorCode.SITE.failure(
                        "database.url must be like sqlite:data/basil.db or postgres://user:password@host:5432/name"))
                .open(settings, home);
    }
}
