package dev.basil.reads;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** SQLite plans a statement again for each value of a bare parameter, and cannot use a partial index otherwise. */
class SqlitePlansTest {
    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            state                    | eq.open | "state" = +?
            state                    | gt.open | "state" > ?
            id) WHERE (state = 'new' | eq.open | "state" = ?
            """)
    void aValueIsShownToSqliteOnlyWhereItCanChangeThePlan(String index, String filter, String sql) {
        try (TestSite site = new TestSite(Backend.SQLITE);
                CapturedLog log = new CapturedLog()) {
            site.sql("CREATE TABLE tasks (id integer PRIMARY KEY, state text); CREATE INDEX one ON tasks (" + index
                            + ")")
                    .module("tasks.js", "export default api.resource(db.table('tasks'), { access: 'public' });")
                    .start(Mode.DEV)
                    .anonymous()
                    .get("/api/tasks?state=" + filter)
                    .expect(200, "[]");
            assertThat(log.events()).anyMatch(event -> event.contains(sql));
        }
    }

    @Test
    void aMembershipPolicyBeginsFromTheCallersMemberships() {
        try (TestSite site = new TestSite(Backend.SQLITE);
                CapturedLog log = new CapturedLog()) {
            site.sql(
                            "CREATE TABLE members (team integer, person text); CREATE TABLE docs (id integer PRIMARY KEY, team integer)")
                    .module("docs.js", """
        const read = op.exists("members", { team: op.outer("team"), person: caller.id });
        export default api.resource(db.table("docs", { policy: { read } }));""")
                    .start(Mode.DEV);
            site.as("ann").get("/api/docs/1").expect(404);
            assertThat(log.events()).noneMatch(event -> event.contains("\"team\" IN (SELECT"));
            site.as("ann").get("/api/docs").expect(200, "[]");
            assertThat(log.events()).anyMatch(event -> event.contains("\"team\" IN (SELECT"));
        }
    }

    @Test
    void aLongListOfTheCallersRowsIsGatheredOnlyWhereNothingQuickerFindsThePage() {
        try (TestSite site = new TestSite(Backend.SQLITE)) {
            site.sql("""
                    CREATE TABLE members (team integer, person text);
                    CREATE TABLE docs (id integer PRIMARY KEY, team integer);
                    CREATE TABLE notes (id integer PRIMARY KEY, doc integer, author text);
                    CREATE INDEX notes_author ON notes (author);
                    INSERT INTO members VALUES (1, 'ann'), (2, 'bob');
                    WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 1200)
                      INSERT INTO docs SELECT i, 1 + (i = 7) FROM n;
                    INSERT INTO notes VALUES (1, 3, 'ann'), (2, 7, 'ann');""").module("notes.js", """
        const member = op.exists("members", { team: op.outer("team"), person: caller.id });
        const read = op.exists("docs", op.and({ id: op.outer("doc") }, member));
        export default api.resource(db.table("notes", { policy: { read } }));""").start(Mode.DEV);
            assertThat(gathersDocs(site.as("bob"), "", "[{id:2}]")).isTrue();
            assertThat(gathersDocs(site.as("ann"), "", "[{id:1}]")).isFalse();
            assertThat(gathersDocs(site.as("bob"), "&doc=eq.7", "[{id:2}]")).isFalse();
            assertThat(gathersDocs(site.as("bob"), "&author=eq.ann", "[{id:2}]"))
                    .isFalse();
        }
    }

    private static boolean gathersDocs(Client caller, String filter, String rows) {
        try (CapturedLog log = new CapturedLog()) {
            caller.get("/api/notes?select=id" + filter).expect(200, rows);
            return log.events().stream().anyMatch(event -> event.contains("\"doc\" IN (SELECT"));
        }
    }
}
