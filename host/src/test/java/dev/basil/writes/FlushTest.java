package dev.basil.writes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A folder in the place of SQLite's log makes the next flush fail, while SQLite goes on writing to the file that it has open. */
class FlushTest {
    private static final String UNCONFIRMED = "The disk did not confirm the write";

    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    @BeforeEach
    void spoilTheLog() throws IOException {
        site.sql("CREATE TABLE notes (id integer PRIMARY KEY, text text); CREATE TABLE calls (id integer PRIMARY KEY)")
                .setting("rate_limit", "{ requests: 100, window: 1h }")
                .module("notes.js", "export default api.resource(db.table('notes'), { access: 'public' });")
                .module("calls.js", """
                        const hooks = { afterCommit: () => console.log("told of it") };
                        export default api.resource(db.table("calls", { hooks }), { access: "public" });""")
                .module("told.js", "export const get = api.public(() => console.log('told of it'));")
                .module("script.js", """
                        export const post = api.public(async (req) => {
                          const note = db.table("notes").insert({ text: "a".repeat(req.body.size) });
                          if (req.body.tell) await fetch(`http://${req.headers.host}/api/told`);
                          if (req.body.fail) db.table("notes").insert({ id: "none" });
                          return note;
                        });""")
                .start();
        Path log = site.home().resolve("site.db-wal");
        Files.move(log, site.home().resolve("moved"));
        Files.createDirectory(log);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            /api/notes     | {text:"a"}
            /rest/v1/notes | {text:"a"}
            /api/calls     | {}
            /api/script    | {size:1}
            /api/script    | {size:100000}
            /api/script    | {size:1,tell:true}
            /api/script    | {size:1,fail:true}
            """)
    void nobodyOutsideHearsOfAWriteThatTheDiskDidNotConfirm(String url, String body) {
        try (CapturedLog log = new CapturedLog()) {
            assertThat(site.anonymous()
                            .post(url, body)
                            .expect(503)
                            .expectHeader("X-RateLimit-Remaining", "99")
                            .text())
                    .contains(UNCONFIRMED);
            assertThat(log.events())
                    .anyMatch(event -> event.startsWith("INFO POST " + url + " 503"))
                    .noneMatch(event -> event.contains("told of it"));
        }
        site.anonymous().get("/api/notes").expect(200);
        site.anonymous().post("/api/notes", "{text:'b'}").expect(201);
    }

    @Test
    void aScriptDoesNotRunUntilItsIdempotencyKeyIsOnTheDisk() throws IOException {
        Client client = site.anonymous().header("Idempotency-Key", "once");
        assertThat(client.post("/api/script", "{size:1,tell:true}").expect(503).text())
                .contains(UNCONFIRMED);
        site.anonymous().get("/api/notes").expect(200, "[]");
        Files.move(
                site.home().resolve("moved"), site.home().resolve("site.db-wal"), StandardCopyOption.REPLACE_EXISTING);
        client.post("/api/script", "{size:1,tell:true}").expect(200);
        site.anonymous().get("/api/notes").expect(200, "[{id:1,text:'a'}]");
    }
}
