package dev.basil.app.server;

import dev.basil.app.config.Config;
import dev.basil.db.Database;
import dev.basil.db.Replica;
import dev.basil.db.Session;
import dev.basil.db.postgres.PostgresDatabase;
import dev.basil.db.postgres.PostgresUrl;
import dev.basil.db.sqlite.SqliteDatabase;
import dev.basil.ops.migration.SystemTables;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Opens the database that a URL names. */
public final class Databases {
    private static final Pattern SQLITE = Pattern.compile("(?:jdbc:)?sqlite:(?://)?(.+)");

    private static final Logger LOG = LoggerFactory.getLogger(Databases.class);

    private Databases() {}

    /** Null unless the settings name one. */
    public static @Nullable Replica replica(Config config) {
        return config.readUrl() == null
                ? null
                : new Replica(
                        new PostgresDatabase(PostgresUrl.parse(config.readUrl()).orElseThrow(), config.database()));
    }

    /**
     * Opens the database, with Basil's own tables up to date.
     *
     * @throws Failure if the URL is malformed or the database cannot be reached
     */
    public static Database open(Config config) {
        Database database = connect(config);
        try (Session session = database.session()) {
            SystemTables.prepare(session);
            return database;
        } catch (Failure failure) {
            if (Set.of("42501", "3F000").contains(failure.code())
                    || failure.message().matches(".*(permission denied for schema|no schema has been selected).*")) {
                LOG.warn(
                        "The database role may not make Basil's own tables, so there are no accounts, API keys, stored permissions, audit trail, idempotency keys or jobs");
                return database;
            }
            database.close();
            throw failure;
        }
    }

    /** Opens the database, and changes nothing in it. */
    public static Database connect(Config config) {
        Database.Settings settings = config.database();
        return sqliteFile(config)
                .<Database>map(file -> new SqliteDatabase(file, settings))
                .or(() -> PostgresUrl.parse(settings.url()).map(url -> new PostgresDatabase(url, settings)))
                .orElseThrow(() -> ErrorCode.SITE.failure(
                        "database.url must be like sqlite:data/basil.db or postgres://user:password@host:5432/name"));
    }

    /** Moves a SQLite file that cannot be opened into a folder, once {@code consent} has returned. */
    public static void setAsideIfDamaged(Config config, Path folder, Runnable consent) {
        try (Database database = connect(config)) {
            database.session().readCatalog();
        } catch (Failure unreadable) {
            Path file = sqliteFile(config)
                    .filter(any -> unreadable.message().matches(".*(not a database|malformed).*"))
                    .orElseThrow(() -> unreadable);
            consent.run();
            try {
                for (Path part : Stream.of("", "-wal", "-shm")
                        .map(suffix -> Path.of(file + suffix))
                        .filter(Files::exists)
                        .toList()) {
                    Files.move(part, Files.createDirectories(folder).resolve(part.getFileName()));
                }
            } catch (IOException e) {
                throw ErrorCode.UNAVAILABLE.failure("Cannot move " + file + " aside: " + e.getMessage());
            }
        }
    }

    /** Whether the settings name a SQLite file that has not been made yet. */
    public static boolean isMissing(Config config) {
        return sqliteFile(config).filter(file -> !Files.exists(file)).isPresent();
    }

    private static Optional<Path> sqliteFile(Config config) {
        Matcher url = SQLITE.matcher(config.database().url());
        if (!url.matches()) {
            return Optional.empty();
        }
        return Optional.of(
                url.group(1).equals(":memory:") ? scratchFile() : config.home().resolve(url.group(1)));
    }

    /** Connections cannot share a database in memory under WAL, so it is a file that goes when the process does. */
    private static Path scratchFile() {
        try {
            Path folder = Files.createTempDirectory("basil");
            Stream.of("", "db", "db-wal", "db-shm")
                    .forEach(name -> folder.resolve(name).toFile().deleteOnExit());
            return folder.resolve("db");
        } catch (IOException e) {
            throw ErrorCode.UNAVAILABLE.failure("Cannot make a temporary database: " + e.getMessage());
        }
    }
}
