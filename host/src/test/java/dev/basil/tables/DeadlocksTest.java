package dev.basil.tables;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What only a database with several writers can do. A trigger reports a deadlock for as many writes as a test asks. */
class DeadlocksTest {
    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.POSTGRES);

    private static Client http;

    @BeforeAll
    static void start() {
        SITE.sql("""
                CREATE TABLE pots (id integer PRIMARY KEY, n integer); INSERT INTO pots VALUES (1, 0);
                CREATE TABLE pans (id integer PRIMARY KEY); INSERT INTO pans VALUES (1);
                CREATE VIEW totals AS SELECT count(*) AS id FROM pots;
                CREATE SEQUENCE attempts MINVALUE -100;
                CREATE FUNCTION lose() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
                  IF nextval('attempts') <= 0 THEN RAISE 'deadlock detected' USING ERRCODE = '40P01'; END IF;
                  RETURN NEW;
                END $$;
                CREATE TRIGGER lose BEFORE INSERT OR UPDATE ON pots FOR EACH ROW EXECUTE FUNCTION lose();
                CREATE FUNCTION fill() RETURNS integer LANGUAGE sql AS 'UPDATE pots SET n = 42 WHERE id = 1 RETURNING n';""")
                .module("pots.js", "export default api.resource(db.table('pots'), { access: 'public', cache: '1h' });");
        TableScripts.declare(SITE, """
                const Pots = db.table("pots"), Pans = db.table("pans"), Totals = db.table("totals");
                const self = (script) => fetch(`${url}/api/run`, { method: "POST", body: script }).then((answer) => answer.json());
                let url;""");
        http = SITE.start().anonymous();
    }

    @BeforeEach
    void reset() {
        deadlocks(0);
    }

    @Test
    void aWriteRunsAgainAfterADeadlock() {
        deadlocks(2);
        http.patch("/api/pots/1", "{n: 1}").expect(200, "{id: 1, n: 1}");
        deadlocks(2);
        http.header("Idempotency-Key", "once").post("/api/pots", "{id: 2}").expect(201);
        deadlocks(2);
        run("Pots.update(1, { n: 2 })").expect(200, "{id: 1, n: 2}");
        deadlocks(2);
        run("db.execute('UPDATE pots SET n = 3 WHERE id = 1')").expect(200, "{affected: 1}");
    }

    @Test
    void aWriteThatKeepsLosingIs503() {
        deadlocks(5);
        http.patch("/rest/v1/pots?id=eq.1", "{n: 1}")
                .expect(503)
                .expectAt("/code", "'40P01'")
                .expectHeader("Retry-After", "1");
    }

    @Test
    void aTransactionWithoutOutsideEffectsRunsAgain() {
        deadlocks(2);
        run("let runs = 0; db.transaction(async () => { runs++; await null; Pots.update(1, { n: 1 }); return runs; })")
                .expect(200, "3");
    }

    @Test
    void aTransactionThatHasFetchedRunsAgainOnlyIfItAsks() {
        String work = "db.transaction(async () => { await self('1'); return Pots.update(1, { n: 7 }); }";
        deadlocks(1);
        run(work + ")").expect(503).expectHeader("Retry-After", "1");
        deadlocks(1);
        run(work + ", { retry: true })").expect(200, "{id: 1, n: 7}");
    }

    @Test
    void aTransactionCanRefuseToRunAgain() {
        deadlocks(1);
        run("db.transaction(() => Pots.update(1, { n: 1 }), { retry: false })").expect(503);
    }

    @Test
    void aTransactionHoldsUpNeitherReadersNorTransactionsOnOtherTables() {
        run("db.transaction(async () => { Pots.find(1); return self('({ pot: Pots.find(1).id, pan: db.transaction(() => Pans.find(1).id) })'); })")
                .expect(200, "{pot: 1, pan: 1}");
    }

    @Test
    void aTransactionWithoutLocksHoldsUpNobody() {
        run("db.transaction(async () => { Pots.find(1); return self('db.transaction(() => Pots.update(1, { n: 5 }).n)'); }, { lock: false })")
                .expect(200, "5");
    }

    @Test
    void aViewWhoseRowsCannotBeLockedIsStillRead() {
        run("db.transaction(() => Totals.all().length)").expect(200, "1");
    }

    @Test
    void aSelectOfAFunctionThatWritesEmptiesTheCache() {
        http.patch("/api/pots/1", "{n: 1}").expect(200);
        http.get("/api/pots/1").expect(200, "{id: 1, n: 1}");
        run("db.query('SELECT public.FILL() AS n')").expect(200, "[{n: 42}]");
        http.get("/api/pots/1").expect(200, "{id: 1, n: 42}");
    }

    private static void deadlocks(int count) {
        SITE.sql("SELECT setval('attempts', " + -count + ")");
    }

    private static Answer run(String script) {
        return http.send("POST", "/api/run", "text/plain", ("url = '" + SITE.url() + "'; " + script).getBytes(UTF_8));
    }
}
