package dev.basil.reads;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Values in the forms in which other programs store them. */
class ForeignSqliteFileTest {
    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    private Client start(String sql) {
        return site.sql(sql)
                .module("t.js", "export default api.resource(db.table('t'), { access: 'public' });")
                .start()
                .anonymous();
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "CREATE INDEX by_ok ON t (ok)"})
    void wordsInABooleanColumnAreReadFilteredAndSorted(String index) {
        Client http = start("""
                CREATE TABLE t (id integer PRIMARY KEY, ok boolean);
                INSERT INTO t (ok) VALUES ('true'), ('f'), ('t'), (0), (1), ('FALSE'), (NULL);""" + index);
        http.get("/api/t?select=ok&limit=3").expect(200, "[{ok: true}, {ok: false}, {ok: true}]");
        for (String filter : List.of("is.true", "eq.true", "neq.false", "in.(true)")) {
            http.get("/api/t?select=id&ok=" + filter).expect(200, "[{id: 1}, {id: 3}, {id: 5}]");
        }
        http.get("/api/t?select=id&ok=is.false").expect(200, "[{id: 2}, {id: 4}, {id: 6}]");
        http.get("/api/t?select=ok,count()&order=ok")
                .expect(200, "[{ok: false, count: 3}, {ok: true, count: 3}, {ok: null, count: 1}]");
    }

    @Test
    void anIndexedBooleanWithoutWordsIsComparedAsItIsStored() {
        site.sql("CREATE TABLE t (id integer PRIMARY KEY, ok boolean); CREATE INDEX by_ok ON t (ok)")
                .module("t.js", "export default api.resource(db.table('t'), { access: 'public' });");
        try (CapturedLog log = new CapturedLog()) {
            site.start(Mode.DEV).anonymous().get("/api/t?ok=eq.true").expect(200, "[]");
            assertThat(log.events()).anyMatch(event -> event.contains("\"ok\" = +?"));
        }
    }

    @Test
    void aTimeIsFoundByTheTextWithWhichItWasStored() {
        Client http = start("""
                CREATE TABLE t (id integer PRIMARY KEY, at datetime);
                INSERT INTO t (at) VALUES ('2023-01-29T23:30:00-02:00'), ('2023-01-30 01:30:00');""");
        http.post("/api/t", "{at: '2023-01-29T23:30:00-02:00'}").expect(201);
        http.get("/api/t?select=id&at=eq.2023-01-30T01:30:00").expect(200, "[{id: 1}, {id: 2}]");
        http.get("/api/t?select=id&at=eq.2023-01-29T23:30:00-02:00").expect(200, "[{id: 1}, {id: 3}]");
        http.get("/api/t?select=id&at=in.(2023-01-29T23:30:00-02:00)").expect(200, "[{id: 1}, {id: 3}]");
        http.get("/api/t?select=id&at=gt.2023-01-29T23:30:00-02:00").expect(200, "[{id: 2}]");
    }

    @Test
    void aRowThatIsSentBackUnchangedStaysAsItWasStored() {
        Client http = start("""
                CREATE TABLE t (id integer PRIMARY KEY, ok boolean, at datetime, zoned timestamptz, doc json, raw blob, other);
                INSERT INTO t VALUES (1, 't', 1630618168068, 1630618168, '{"a": 1}', 'text', x'01'),
                  (2, 'false', '2023-01-29T23:30:00-02:00', 2459000.5, 'no JSON', x'02', '12');""");
        String stored =
                "SELECT quote(ok) || quote(at) || quote(zoned) || quote(doc) || quote(other) FROM t ORDER BY id";
        List<String> before = site.column(stored);
        http.patch("/api/t/1", http.get("/api/t/1").text()).expect(200);
        http.put("/api/t/2", http.get("/api/t/2").text()).expect(200);
        http.prefer("resolution=merge-duplicates")
                .post("/rest/v1/t", http.get("/api/t").text())
                .expect(200);
        assertThat(site.column(stored)).isEqualTo(before);

        http.patch("/api/t/1?select=ok,at", "{ok: false, at: '2024-01-01T00:00:00'}")
                .expect(200, "{ok: false, at: '2024-01-01T00:00:00'}");
    }

    @Test
    void aLongNumberInAJsonColumnKeepsItsDigits() {
        Client http = start("CREATE TABLE t (id integer PRIMARY KEY, doc json)");
        String rows =
                "[{id: 1, doc: 12345678901234567890123}, {id: 2, doc: 0.12345678901234567891}, {id: 3, doc: 0.30000000000000004}]";
        http.post("/api/t?select=id,doc", rows).expect(201, rows);
        http.get("/api/t").expect(200, rows);
        assertThat(site.column("SELECT typeof(doc) FROM t WHERE id = 3")).containsExactly("real");
        http.get("/api/t?select=id&doc=eq.12345678901234567890123").expect(200, "[{id: 1}]");
    }

    @Test
    void aLatePageHasItsRowWhoseKeyIsNull() {
        Client http = start("""
        CREATE TABLE t (code text PRIMARY KEY, v integer);
        WITH RECURSIVE n (i) AS (SELECT 0 UNION ALL SELECT i + 1 FROM n WHERE i < 1600)
        INSERT INTO t SELECT nullif(i, 1501), i FROM n;""");
        http.get("/api/t?order=v&offset=1500&limit=2").expect(200, "[{code: '1500', v: 1500}, {code: null, v: 1501}]");
    }
}
