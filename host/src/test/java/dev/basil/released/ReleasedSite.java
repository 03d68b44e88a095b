package dev.basil.released;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A working copy of the fixtures that {@code src/test/released/make.js} made with one release on one database. */
final class ReleasedSite implements AutoCloseable {
    private static final Path FIXTURES = Path.of("src/test/released");

    /** The dump names its tables' owner. Roles belong to the whole server, so an earlier test may have made this one. */
    private static final String OWNER = """
            DO $$ BEGIN
              CREATE ROLE released_site;
              GRANT released_site TO CURRENT_USER;
            EXCEPTION WHEN duplicate_object OR unique_violation THEN END $$""";

    /** Where the data comes from. The backup is older than the database by one migration and one author. */
    enum Origin {
        DATABASE,
        BACKUP
    }

    private final Path sources;
    private final Path stored;
    private final Backend backend;
    private final JsonNode credentials;
    private final TestSite site;

    ReleasedSite(String release, Backend backend) throws IOException {
        this.sources = FIXTURES.resolve(release).resolve("site");
        this.stored = FIXTURES.resolve(release).resolve(backend.name().toLowerCase(Locale.ROOT));
        this.backend = backend;
        this.credentials = Json.parse(Files.readString(stored.resolve("credentials.json")));
        this.site = new TestSite(backend);
    }

    static List<String> releases() throws IOException {
        try (Stream<Path> entries = Files.list(FIXTURES)) {
            return entries.filter(Files::isDirectory)
                    .map(folder -> folder.getFileName().toString())
                    .sorted()
                    .toList();
        }
    }

    /** Puts the site's files and data in place, and gives it ready to start. */
    TestSite open(Origin origin) throws IOException {
        copy(sources, "");
        copy(stored.resolve("migrations"), "migrations/");
        site.file(".env", "DATABASE_URL=" + site.databaseUrl() + "\n");
        if (origin == Origin.BACKUP) {
            restore();
        } else if (backend == Backend.SQLITE) {
            site.file("site.db", Files.readAllBytes(stored.resolve("site.db")));
        } else {
            site.sql(Files.readString(stored.resolve("database.sql")));
        }
        return site;
    }

    /** A token, key or cookie that the release gave out, by its name in {@code credentials.json}. */
    String credential(String name) {
        return credentials.required(name).asText();
    }

    @Override
    public void close() {
        site.close();
    }

    private void restore() throws IOException {
        if (backend == Backend.POSTGRES) {
            site.sql(OWNER);
        }
        copy(stored.resolve("backup"), "backup/");
        String backup = site.home().resolve("backup").toString();
        TestSite.Outcome verified = site.run("backup", backup, "--verify");
        assertThat(verified.out()).as("%s", verified).containsPattern("books +3 rows\n");
        assertThat(site.run("restore", backup, "--yes").err()).isEmpty();
    }

    private void copy(Path folder, String target) throws IOException {
        try (Stream<Path> files = Files.walk(folder)) {
            for (Path file : files.filter(Files::isRegularFile).toList()) {
                site.file(target + folder.relativize(file), Files.readAllBytes(file));
            }
        }
    }
}
