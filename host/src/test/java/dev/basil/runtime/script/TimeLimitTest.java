package dev.basil.runtime.script;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class TimeLimitTest extends OnBothDatabases {
    private static final String OUT_OF_TIME = "The script ran longer than its time limit (limits.handler_time)";

    @Override
    protected void prepare(TestSite site) {
        site.setting("limits", "{ handler_time: 1s, workers: 1 }")
                .sql("CREATE TABLE notes (body TEXT NOT NULL)")
                .module("notes.js", """
                        const add = (body) => db.execute("INSERT INTO notes VALUES (?)", [body]);
                        // Loading has a longer limit, so a cold JVM warms up here.
                        db.transaction(() => db.execute("DELETE FROM notes WHERE body = ?", ["none"]));
                        let calls = 0;
                        export const get = api.public(() => ++calls);
                        export const post = api.public((req) => add(req.body.body));
                        export const put = api.public(() => db.transaction(() => {
                          add("lost");
                          for (;;) try { for (;;); } catch {}
                        }));
                        export const patch = api.public(async () => { for (;;) await null; });
                        export const del = api.public(() => db.transaction(() => {
                          add("lost");
                          return db.query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i FROM n)
                                           SELECT i FROM n WHERE i = 0`);
                        }));
                        """);
    }

    @Test
    void anEndlessLoopIsCancelledAndItsTransactionRolledBack() {
        http.send("PUT", "/api/notes").expectError(504, OUT_OF_TIME);

        http.post("/api/notes", "{body: 'after the loop'}").expect(200, "{affected: 1}");
        assertThat(site.column("SELECT body FROM notes"))
                .contains("after the loop")
                .doesNotContain("lost");
    }

    @Test
    void anEndlessStatementIsCancelledAndItsTransactionRolledBack() {
        http.delete("/api/notes").expectError(504, OUT_OF_TIME);

        http.post("/api/notes", "{body: 'after the query'}").expect(200, "{affected: 1}");
        assertThat(site.column("SELECT body FROM notes"))
                .contains("after the query")
                .doesNotContain("lost");
    }

    @Test
    void anEndlessChainOfPromisesIsCancelledAndItsContextReplaced() {
        http.get("/api/notes").expect(200);

        http.send("PATCH", "/api/notes").expectError(504, OUT_OF_TIME);

        http.get("/api/notes").expect(200, "1");
        http.get("/api/notes").expect(200, "2");
    }
}
