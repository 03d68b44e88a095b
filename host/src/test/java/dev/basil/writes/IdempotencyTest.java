package dev.basil.writes;

import static dev.basil.writes.Fixtures.atOnce;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class IdempotencyTest extends OnBothDatabases {
    private Client keyed;

    @Override
    protected void prepare(TestSite site) {
        site.module("_tables.js", """
                        const Payment = schema.define("Payment", { id: schema.id(), amount: schema.integer({ min: 1 }) });
                        export const Payments = schema.table(Payment, db, "payments");""").sql("CREATE TABLE signals (word text)").module("pay.js", """
                        import { Payments } from "./_tables.js";
                        export const post = api.public((req) => {
                          if (req.body.waits) {
                            db.execute("INSERT INTO signals VALUES ('started')");
                            while (db.query("SELECT word FROM signals").length < 2);
                          }
                          return api.response(Payments.insert({ amount: req.body.amount }), { status: 202, headers: { "X-Till": "7" } });
                        });""");
        Fixtures.serve(site, "payments", "Payments", "access: 'public'");
    }

    @BeforeEach
    void takeANewKey() {
        site.sql("DELETE FROM payments");
        keyed = http.header("Idempotency-Key", UUID.randomUUID().toString());
    }

    @ParameterizedTest
    @ValueSource(strings = {"/api/payments", "/rest/v1/payments", "/api/pay"})
    void aRepeatGetsTheFirstAnswerAndWritesNothing(String url) {
        Answer first = keyed.post(url, "{amount: 5}").expectHeader("Idempotent-Replayed", null);
        Answer second =
                keyed.post(url, "{amount: 5}").expect(first.status()).expectHeader("Idempotent-Replayed", "true");
        assertThat(second.text()).isEqualTo(first.text());
        List.of("Location", "Content-Type", "ETag", "X-Till")
                .forEach(name -> second.expectHeader(name, first.header(name)));
        expectPayments("5");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/api/payments", "/api/pay"})
    void aFailureDoesNotUseUpTheKey(String url) {
        keyed.post(url, "{amount: 0}").expect(400);
        keyed.post(url, "{amount: 5}");
        expectPayments("5");
    }

    @Test
    void aKeyCannotBeUsedForAnotherRequest() {
        keyed.post("/api/payments", "{amount: 5}").expect(201);
        keyed.post("/api/payments", "{amount: 6}").expect(422);
        keyed.post("/api/pay", "{amount: 5}").expect(422);
        keyed.prefer("return=minimal").post("/api/payments", "{amount: 5}").expect(422);
        keyed.accept("text/csv").post("/api/payments", "{amount: 5}").expect(422);
        http.header("Idempotency-Key", "k".repeat(256))
                .post("/api/payments", "{amount: 7}")
                .expect(400);
        expectPayments("5");
    }

    @Test
    void eachCallerHasKeysOfTheirOwn() {
        for (Client caller : List.of(site.as("ann"), site.as("ben"), http, site.as("ann"))) {
            caller.header("Idempotency-Key", "shared")
                    .post("/api/payments", "{amount: 5}")
                    .expect(201);
        }
        expectPayments("5", "5", "5");
    }

    @Test
    void repeatsThatRaceAllGetTheOneRow() {
        List<Answer> answers =
                atOnce(8, i -> keyed.post("/api/payments", "{amount: 5}").expect(201));
        assertThat(answers).extracting(Answer::text).containsOnly(answers.get(0).text());
        expectPayments("5");
    }

    @Test
    void aRepeatIsRefusedWhileAScriptIsStillAtWork() {
        String body = "{amount: 5, waits: true}";
        CompletableFuture<Answer> first = CompletableFuture.supplyAsync(() -> keyed.post("/api/pay", body));
        while (site.column("SELECT word FROM signals").isEmpty()) {
            assertThat(first).isNotDone();
        }
        keyed.post("/api/pay", body).expect(409).expectHeader("Retry-After", "1");
        site.sql("INSERT INTO signals VALUES ('go on')");
        String payment = first.join().expect(202).text();
        keyed.post("/api/pay", body).expect(202, payment);
        expectPayments("5");
    }

    @Test
    void aKeyOutlivesARestart() {
        keyed.post("/api/payments", "{amount: 5}").expect(201);
        http = site.stop().start().anonymous();
        Client again = new Client(site.url(), keyed.headers());
        again.post("/api/payments", "{amount: 5}").expectHeader("Idempotent-Replayed", "true");
        expectPayments("5");
    }

    private void expectPayments(String... amounts) {
        assertThat(site.column("SELECT amount FROM payments ORDER BY amount")).containsExactly(amounts);
    }
}
