package dev.basil.production;

import static dev.basil.testing.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What takes PostgreSQL's locks, roles or inheritance to show. */
class PostgresTest {
    private final TestSite site = new TestSite(Backend.POSTGRES)
            .sql("CREATE TABLE notes (id integer PRIMARY KEY, text text); INSERT INTO notes VALUES (1, 'old')");

    @AfterEach
    void close() {
        site.close();
    }

    @Test
    void aSlowReadThatAWriteOvertakesLeavesNoStaleEntry() throws SQLException {
        Client http = site.sql("CREATE VIEW slow AS SELECT id, text FROM notes, pg_advisory_xact_lock_shared(1)")
                .module("notes.js", resource("notes", ""))
                .module("slow.js", resource("slow", "cache: '1h'"))
                .start()
                .anonymous();
        try (Connection gate = site.connect()) {
            gate.createStatement().execute("SELECT pg_advisory_lock(1)");
            CompletableFuture<Answer> read = CompletableFuture.supplyAsync(() -> http.get("/api/slow"));
            eventually(() -> assertThat(
                            site.column("SELECT wait_event FROM pg_stat_activity WHERE datname = current_database()"))
                    .contains("advisory"));
            http.patch("/api/notes/1", "{text: 'new'}").expect(200);
            gate.createStatement().execute("SELECT pg_advisory_unlock(1)");
            read.join().expect(200, "[{id: 1, text: 'old'}]");
        }
        http.get("/api/slow").expect(200, "[{id: 1, text: 'new'}]").expectHeader("X-Cache", "MISS");
    }

    @Test
    void aTableAndItsHeirEndEachOthersEntries() {
        Client http = site.sql("CREATE TABLE drafts (PRIMARY KEY (id)) INHERITS (notes)")
                .module("notes.js", resource("notes", "cache: '1h'"))
                .module("drafts.js", resource("drafts", "cache: '1h'"))
                .start()
                .anonymous();
        http.get("/api/notes?select=id").expect(200, "[{id: 1}]");
        http.post("/api/drafts", "{id: 2}").expect(201);
        http.get("/api/notes?select=id").expect(200, "[{id: 1}, {id: 2}]");
        http.get("/api/drafts?select=id").expect(200, "[{id: 2}]");
        http.delete("/api/notes/2").expect(204);
        http.get("/api/drafts?select=id").expect(200, "[]");
    }

    @Test
    void rowSecurityTurnsTheCacheOffAndRefusesRealtime() {
        site.setting("database", "{ url: " + Json.quote(site.databaseUrl()) + ", row_security: true }")
                .module("notes.js", resource("notes", "cache: '1h'"))
                .start();
        site.as("ann", site.column("SELECT current_user").get(0))
                .get("/api/notes")
                .expect(200)
                .expectHeader("X-Cache", null);
        assertThat(site.module("notes.js", resource("notes", "realtime: true"))
                        .run("check")
                        .err())
                .contains("realtime cannot go with database.row_security");
    }

    @Test
    void aRoleThatMayCreateNothingServesWholeSchemas() {
        String role = "reader_" + UUID.randomUUID().toString().substring(0, 8);
        site.sql(
                "CREATE ROLE %1$s LOGIN PASSWORD 'sesame'; REVOKE CREATE ON SCHEMA public FROM PUBLIC; GRANT ALL ON notes TO %1$s"
                        .formatted(role));
        try {
            Client http = site.setting(
                            "database",
                            "{ url: "
                                    + Json.quote(
                                            site.databaseUrl().replaceFirst("//([^/]*@)?", "//" + role + ":sesame@"))
                                    + " }")
                    .setting("rest", "{ schemas: [public], anon_role: " + role + " }")
                    .start()
                    .anonymous();
            http.get("/health/ready").expect(200);
            http.post("/rest/v1/notes", "{id: 2}").expect(201);
            http.get("/rest/v1/notes?select=id&order=id").expect(200, "[{id: 1}, {id: 2}]");
            assertThat(site.column("SELECT tablename FROM pg_tables WHERE schemaname = 'public'"))
                    .containsExactly("notes");
        } finally {
            site.stop().sql("DROP OWNED BY %1$s; DROP ROLE %1$s".formatted(role));
        }
    }

    private static String resource(String table, String options) {
        return "export default api.resource(db.table('%s'), { access: 'public', %s });".formatted(table, options);
    }
}
