package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

class MigrateSearchTest {
    private static final String FIELDS = "title: schema.string(), body: schema.string()";

    @ParameterizedTest
    @EnumSource(Backend.class)
    void migrationsAddKeepChangeAndDropTheIndex(Backend backend) {
        try (TestSite site = new TestSite(backend)) {
            migrate(declare(site, FIELDS, "")).sql("INSERT INTO notes VALUES ('a', 'red', 'green')");

            declare(site, FIELDS, "search: ['title']");
            assertThat(site.run("migrate", "check").err()).contains("It adds the search index on notes (title)");
            assertThatThrownBy(site::start).hasMessageContaining("it lacks the search index on notes (title)");
            site.start(Mode.DEV).stop();
            expectFound(migrate(site), "red", "a");

            migrate(declare(
                    site, "title: schema.string({ required: true }), body: schema.string()", "search: ['title']"));
            expectFound(site.sql("INSERT INTO notes VALUES ('b', 'red', 'blue')"), "red", "a", "b");

            expectFound(migrate(declare(site, "body: schema.string()", "search: ['body']")), "blue", "b");

            migrate(declare(site, "body: schema.string()", ""));
            expectNoIndex(site, backend);
        }
    }

    @ParameterizedTest
    @EnumSource(Backend.class)
    void theFirstMigrationOfADeployedSiteReplacesItsIndex(Backend backend) {
        try (TestSite site = new TestSite(backend)) {
            declare(site, FIELDS, "search: ['title']")
                    .start()
                    .stop()
                    .sql("INSERT INTO notes VALUES ('a', 'red', 'green')");

            migrate(declare(
                    site,
                    "heading: schema.string({ was: 'title' }), body: schema.string()",
                    "search: ['heading', 'body']"));
            expectFound(site, "red", "a");

            migrate(declare(site, "body: schema.string()", ""));
            expectNoIndex(site, backend);
        }
    }

    @ParameterizedTest
    @CsvSource({"SQLITE, POSTGRES", "POSTGRES, SQLITE"})
    void theIndexSurvivesARestoreAndACopy(Backend from, Backend to) {
        try (TestSite source = new TestSite(from);
                TestSite target = new TestSite(to)) {
            declare(source, FIELDS, "search: ['title', 'body']")
                    .start()
                    .stop()
                    .sql("INSERT INTO notes VALUES ('a', 'red', 'green')");
            String backup = source.home().resolve("backup").toString();
            assertThat(source.run("backup", backup).err()
                            + source.sql("DELETE FROM notes")
                                    .run("restore", backup, "--yes")
                                    .err())
                    .isEmpty();
            expectFound(source, "green", "a");
            assertThat(source.run("copy", "--to", target.databaseUrl()).err()).isEmpty();
            assertThat(declare(target, FIELDS, "search: ['title', 'body']")
                            .run("migrate", "inspect")
                            .err())
                    .isEmpty();
            expectFound(target.sql("INSERT INTO notes VALUES ('b', 'green', NULL)"), "green", "b", "a");
        }
    }

    private static TestSite declare(TestSite site, String fields, String options) {
        return site.module("notes.js", """
                const Note = schema.define("Note", { id: schema.id(), %s });
                export default api.resource(schema.table(Note, db, "notes", { %s }), { access: "public" });""".formatted(fields, options));
    }

    private static TestSite migrate(TestSite site) {
        assertThat(site.run("migrate", "generate", "next", "--allow-destructive")
                        .out())
                .startsWith("Wrote");
        assertThat(site.run("migrate", "apply").err()
                        + site.run("migrate", "inspect").err())
                .isEmpty();
        return site;
    }

    private static void expectNoIndex(TestSite site, Backend backend) {
        assertThat(site.column((backend == Backend.SQLITE
                                ? "SELECT name FROM sqlite_schema WHERE name"
                                : "SELECT relname FROM pg_class WHERE relname")
                        + " LIKE '%basil_search%'"))
                .isEmpty();
    }

    private static void expectFound(TestSite site, String text, String... ids) {
        assertThat(site.start()
                        .anonymous()
                        .get("/api/notes?search=" + text)
                        .expect(200)
                        .json()
                        .findValuesAsText("id"))
                .containsExactly(ids);
        site.stop();
    }
}
