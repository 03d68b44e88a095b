package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Answer;
import dev.basil.testing.TestSite;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TransactionsTest extends TableScripts {
    private static final int WRITERS = 12;

    @Override
    protected void prepare(TestSite site) {
        declare(site, """
    const Rows = table("entries", { id: schema.id(), n: schema.integer({ default: 0 }) });
    const add = (id) => Rows.insert({ id });
    const attempt = (work) => { try { work(); } catch {} };
    """);
    }

    @BeforeEach
    void empty() {
        run("db.execute('DELETE FROM entries')").expect(200);
    }

    @Test
    void aTransactionSeesItsOwnWritesAndGivesItsResult() {
        gives(
                "db.transaction(() => { add('a'); add('b'); return [Rows.count(), db.query('SELECT id FROM entries').length]; })",
                "[2, 2]");
        expectStored("a", "b");
    }

    @Test
    void aThrowUndoesTableCallsAndSqlAlike() {
        run("db.transaction(() => { add('a'); db.execute`INSERT INTO entries (id) VALUES (${'b'})`; throw api.conflict('No'); })")
                .expectError(409, "No");
        expectStored();
    }

    @Test
    void aViolationUndoesTheTransaction() {
        run("db.transaction(() => { add('a'); add('a'); })").expect(409);
        expectStored();
    }

    @Test
    void aCaughtFailureLeavesTheTransactionUsable() {
        run("""
    db.transaction(() => {
      add("a");
      attempt(() => Rows.insert([{ id: "x" }, { id: "a" }]));
      attempt(() => Rows.where({ n: "many" }));
      attempt(() => db.query("SELECT nothing FROM entries"));
      attempt(() => db.execute("DELETE FROM nowhere"));
      add("b");
    })""").expect(204);
        expectStored("a", "b");
    }

    @Test
    void anInnerTransactionRollsBackAlone() {
        run("db.transaction(() => { add('a'); attempt(() => db.transaction(() => { add('b'); throw 1; })); db.transaction(() => add('c')); })")
                .expect(204);
        expectStored("a", "c");
    }

    @Test
    void anOuterRollbackUndoesAFinishedInnerTransaction() {
        run("db.transaction(() => { db.transaction(() => add('a')); throw new Error('No'); })")
                .expect(500);
        expectStored();
    }

    @Test
    void anAsyncTransactionCommitsWhenItsPromiseIsFulfilled() {
        gives("db.transaction(async () => { add('a'); await null; return add('b'); })", "{ id: 'b', n: 0 }");
        expectStored("a", "b");
    }

    @Test
    void anAsyncTransactionRollsBackWhenItsPromiseIsRejected() {
        run("db.transaction(async () => { add('a'); await null; add('b'); throw api.forbidden(); })")
                .expect(403);
        expectStored();
    }

    @Test
    void asyncTransactionsNest() {
        run("""
    db.transaction(async () => {
      await db.transaction(async () => { await null; add("a"); throw 1; }).catch(() => {});
      await db.transaction(async () => { await null; add("b"); });
    })""").expect(204);
        expectStored("b");
    }

    @Test
    void aTransactionThatNeverEndsStoresNothingAndBlocksNobody() {
        run("db.transaction(() => { add('a'); return new Promise(() => {}); })").expect(500);
        run("add('b')").expect(200);
        expectStored("b");
    }

    @Test
    void overlappingTransactionsNeverReportASuccessThatWasNotStored() {
        Answer succeeded = run("""
    Promise.allSettled([
      db.transaction(async () => { add("a"); for (let i = 0; i < 9; i++) await null; throw 1; }),
      (async () => db.transaction(async () => add("b")))(),
    ]).then((all) => ["a", "b"].filter((_, i) => all[i].status === "fulfilled"))""");
        expectStored(
                succeeded.expect(200).json().valueStream().map(JsonNode::asText).toArray(String[]::new));
    }

    @Test
    void aHandlerThatForgetsToAwaitItsTransactionDoesNotReportSuccessForLostRows() {
        Answer answer = run("db.transaction(async () => { await null; add('a'); }); 'done'");
        assertThat(site.column("SELECT id FROM entries")).as("%s", answer).hasSize(answer.status() == 200 ? 1 : 0);
    }

    @Test
    void writesOutsideATransactionStayWhenTheHandlerFails() {
        run("add('a'); throw new Error('No')").expect(500);
        expectStored("a");
    }

    @Test
    void sqlCannotEndTheTransaction() {
        throwsError("db.transaction(() => { add('a'); db.execute('COMMIT'); })", "db.transaction()");
        throwsError(
                "db.transaction(() => { add('a'); db.execute('DELETE FROM entries WHERE n = 9; COMMIT'); throw 1; })",
                "db.transaction()");
        expectStored();
    }

    @Test
    void concurrentWritersAllSucceed() throws Exception {
        run("add('total')").expect(200);
        ExecutorService writers = Executors.newFixedThreadPool(WRITERS);
        try {
            Callable<Answer> write = () -> run("""
    Rows.insert({});
    db.transaction(() => {
      Rows.count();
      db.execute("UPDATE entries SET n = n + 1 WHERE id = 'total'");
      return Rows.insert({});
    })""");
            for (Future<Answer> answer : writers.invokeAll(
                    IntStream.range(0, 60).mapToObj(i -> write).toList())) {
                answer.get().expect(200);
            }
        } finally {
            writers.shutdownNow();
        }
        gives("[Rows.count(), Rows.find('total').n]", "[121, 60]");
    }

    /** Reads past Basil, so that only what was committed counts. */
    private void expectStored(String... ids) {
        assertThat(site.column("SELECT id FROM entries ORDER BY id")).containsExactly(ids);
    }
}
