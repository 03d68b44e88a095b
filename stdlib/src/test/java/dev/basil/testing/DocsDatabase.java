package dev.basil.testing;

import dev.basil.db.Database;
import dev.basil.db.Session;
import dev.basil.db.drivers.Drivers;
import dev.basil.db.sql.Sql;
import dev.basil.model.Model;
import dev.basil.model.TableDeclaration;
import dev.basil.query.Grammar;
import dev.basil.schema.catalog.Catalog;
import dev.basil.util.text.Json;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.List;
import java.util.stream.Stream;

/** A real database of its own, with three empty tables: teams, their members and their docs. Its clock stands still. */
public final class DocsDatabase implements AutoCloseable {
    private static final Clock CLOCK = Clock.fixed(Instant.parse("2030-01-02T03:04:05Z"), ZoneOffset.UTC);
    private static final List<String> TABLES = List.of(
            "CREATE TABLE teams (id integer PRIMARY KEY, name text)",
            "CREATE TABLE members (id integer PRIMARY KEY, team_id integer REFERENCES teams (id), who text)",
            """
            CREATE TABLE docs (id integer PRIMARY KEY, team_id integer REFERENCES teams (id), owner text,
              title text, score integer, done boolean, deleted_at timestamptz)""");

    private final Backend backend;
    private final Path home;
    private final String url;
    private final Database database;
    private final Catalog catalog;

    public DocsDatabase(Backend backend) {
        this.backend = backend;
        this.home = temporaryFolder();
        this.url = backend == Backend.SQLITE ? "sqlite:docs.db" : PostgresServer.createDatabase();
        this.database = Drivers.open(new Database.Settings(url, 2, Duration.ofSeconds(30), CLOCK), home);
        execute(TABLES);
        try (Session session = database.session()) {
            catalog = session.readCatalog();
        }
    }

    public Database database() {
        return database;
    }

    /** Runs the statements in one transaction, under no rules. */
    public void execute(List<String> statements) {
        try (Session session = database.session()) {
            session.atomically(() -> statements.stream()
                    .map(statement -> session.execute(Sql.of(statement)))
                    .toList());
        }
    }

    /** The model of a site that binds tables with options, given as <code>{docs: {softDelete: true}}</code>. */
    public Model model(String optionsByTable) {
        return new Model(
                catalog,
                Notation.json(optionsByTable)
                        .propertyStream()
                        .map(table -> TableDeclaration.read(
                                table.getKey(),
                                table.getKey(),
                                Json.MAPPER.missingNode(),
                                table.getValue(),
                                Grammar.STANDARD))
                        .toList());
    }

    @Override
    public void close() {
        database.close();
        if (backend == Backend.POSTGRES) {
            PostgresServer.dropDatabase(url);
        }
        Stream.of(home.toFile().listFiles()).forEach(File::delete);
        home.toFile().delete();
    }

    private static Path temporaryFolder() {
        try {
            return Files.createTempDirectory("basil-test");
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
