package dev.basil.tables;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.testing.Together;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ConcurrentTransactionsTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        declare(site, """
                const counter = () => ({ id: schema.id({ format: "serial" }), n: schema.integer({ default: 0 }) });
                const Left = table("lefts", counter()), Right = table("rights", counter()), Seats = table("seats", counter());
                const bump = (T) => T.update(1, { n: T.find(1).n + 1 });
                const Votes = schema.table(schema.define("Vote", counter()), db, "votes", { hooks: { afterWrite: () => { bump(Left); } } });
                const Tickets = schema.table(schema.define("Ticket", counter()), db, "tickets", { hooks: { beforeWrite: (row) => { row.n = Tickets.count() + 1; } } });
                """);
        site.module("keys.js", """
                export default api.resource(schema.table(schema.define("Key", { id: schema.id(), n: schema.integer() }), db, "keys"), { access: "public" });""");
    }

    @BeforeEach
    void reset() {
        run("db.execute('DELETE FROM lefts; DELETE FROM rights; DELETE FROM seats; DELETE FROM keys'); Left.insert({ id: 1 }); Right.insert({ id: 1 })")
                .expect(200);
    }

    @Test
    void everyAcknowledgedIncrementIsStored() {
        Together.run(8, 80, n -> run("db.transaction(() => bump(Left))").expect(200));
        gives("Left.find(1).n", "80");
    }

    @Test
    void aWriteOutsideAnyTransactionIsNotOverwritten() {
        Together.run(
                8,
                80,
                n -> run(n % 2 == 0 ? "db.transaction(() => bump(Left))" : "db.execute('UPDATE lefts SET n = n + 1')")
                        .expect(200));
        gives("Left.find(1).n", "80");
    }

    @Test
    void anAggregateIsNotOvertakenByAPlainWrite() {
        Together.run(
                8,
                60,
                n -> run(n % 2 == 0
                                ? "db.transaction(() => Left.update(1, { n: Left.max('n', { id: 1 }) + 1 }))"
                                : "db.execute('UPDATE lefts SET n = n + 1')")
                        .expect(200));
        gives("Left.find(1).n", "60");
    }

    @Test
    void sqlMayComeBeforeATableCall() {
        Together.run(
                8,
                60,
                n -> run(n % 2 == 0
                                ? "db.transaction(() => bump(Left))"
                                : "db.transaction(() => { db.execute('UPDATE lefts SET n = n + 1'); return Left.find(1); })")
                        .expect(200));
        gives("Left.find(1).n", "60");
    }

    @Test
    void aScriptAndAClientMayUpsertTheSameKey() {
        String script =
                "const Keys = db.table('keys'); db.transaction(() => Keys.upsert({ id: 'k', n: (Keys.find('k')?.n ?? 0) + 1 }))";
        assertThat(Together.run(
                        8,
                        60,
                        n -> n % 2 == 0
                                ? run(script).status()
                                : merging().post("/rest/v1/keys", "{id: 'k'}").status()))
                .isSubsetOf(200, 201);
        http.get("/api/keys/k").expect(200, "{id: 'k', n: 30}");
    }

    @Test
    void aHookMayCountItsOwnTable() {
        Together.run(8, 40, n -> run("Tickets.insert({})").expect(200));
        gives("[Tickets.count(), Tickets.max('n')]", "[40, 40]");
    }

    @Test
    void aHookThatReadsAndWritesLosesNothing() {
        Together.run(8, 40, n -> run("Votes.insert({})").expect(200));
        gives("Left.find(1).n", "40");
    }

    @Test
    void aCountStillHoldsWhenTheTransactionActsOnIt() {
        Together.run(8, 24, n -> run("""
                db.transaction(async () => {
                  const free = Seats.count() < 5;
                  await new Promise((done) => setTimeout(done, 5));
                  return free && Seats.insert({});
                })""").expect(200));
        gives("Seats.count()", "5");
    }

    @Test
    void tablesMayBeUsedInEitherOrder() {
        Together.run(
                8,
                64,
                n -> run("db.transaction(() => [%s].map(bump))".formatted(n % 2 == 0 ? "Left, Right" : "Right, Left"))
                        .expect(200));
        gives("[Left.find(1).n, Right.find(1).n]", "[64, 64]");
    }

    @Test
    void racingUpsertsCreateEachKeyOnce() {
        List<Integer> statuses = Together.run(
                8,
                160,
                n -> merging()
                        .post("/rest/v1/keys", "{id: 'k%d', n: %d}".formatted(n / 8, n))
                        .status());
        assertThat(statuses).filteredOn(status -> status == 201).hasSize(20);
        assertThat(statuses).filteredOn(status -> status == 200).hasSize(140);
    }

    @Test
    void bulkUpsertsInOppositeOrdersAllSucceed() {
        List<Integer> statuses = Together.run(
                4,
                12,
                n -> merging()
                        .post(
                                "/rest/v1/keys",
                                IntStream.range(0, 1500)
                                        .mapToObj(i -> "{id: 'k%d', n: %d}".formatted(n % 2 == 0 ? i : 1499 - i, n))
                                        .collect(joining(",", "[", "]")))
                        .status());
        assertThat(statuses).containsOnly(200, 201).containsOnlyOnce(201);
    }

    @Test
    void aMistakeInTheOptionsIsNamed() {
        throwsError("db.transaction(() => 1, { retries: 3 })", "unknown option \"retries\"");
        throwsError("db.transaction(() => 1, { lock: 'no' })", "lock must be true or false");
        gives("[() => 1, () => 2].map(db.transaction)", "[1, 2]");
    }

    private Client merging() {
        return http.prefer("resolution=merge-duplicates");
    }
}
