package dev.basil.db.sqlite;

import dev.basil.db.Database;
import dev.basil.db.DatabaseDriver;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Opens {@code sqlite:} URLs. */
public final class SqliteDriver implements DatabaseDriver {
    private static final Pattern URL = Pattern.compile("(?:jdbc:)?sqlite:(?://)?(.+)");

    @Override
    public boolean accepts(String url) {
        return URL.matcher(url).matches();
    }

    @Override
    public Set<Capability> capabilities() {
        return Set.of();
    }

    @Override
    public Database open(Database.Settings settings, Path home) {
        return new SqliteDatabase(file(settings.url(), home), settings);
    }

    @Override
    public boolean isMissing(String url, Path home) {
        return !Files.exists(file(url, home));
    }

    @Override
    public List<Path> damagedFiles(String url, Path home, Failure failure) {
        if (!failure.message().matches(".*(not a database|malformed).*")) {
            return List.of();
        }
        Path file = file(url, home);
        return Stream.of("", "-wal", "-shm")
                .map(suffix -> Path.of(file + suffix))
                .filter(Files::exists)
                .toList();
    }

    private static Path file(String url, Path home) {
        String path = URL.matcher(url).replaceFirst("$1");
        return path.equals(":memory:") ? temporaryFile() : home.resolve(path);
    }

    /** Connections cannot share an in-memory database in WAL mode, so a file that is deleted on exit stands in for one. */
    private static Path temporaryFile() {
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
