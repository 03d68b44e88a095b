package dev.basil.runtime.script;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.testing.Upstream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.AfterParameterizedClassInvocation;

/** Handlers that await, without {@code scripts.overlap}. */
class WaitingTest extends OnBothDatabases {
    private Upstream upstream;

    @Override
    protected void prepare(TestSite site) {
        upstream = new Upstream();
        site.setting("limits", "{ workers: 2, queue: 8, handler_time: 1m, fetch_time: 1m }")
                .setting("scripts", "{ waiting: 8 }")
                .setting("env", "{ UP: '" + upstream.url() + "' }")
                .module("notes.js", """
        const Note = schema.define("Note", { id: schema.id() });
        export const Notes = schema.table(Note, db, "notes", { hooks: { beforeWrite() {} } });
        export default api.resource(Notes, { access: "public" });
        """)
                .module("slow.js", """
        let inside = 0;
        export const get = api.public(async (req) => {
          const together = ++inside;
          await fetch(`${env.UP}/${req.query.gate}`);
          inside--;
          return together;
        });
        export const post = api.public((req) => db.transaction(async () => {
          db.table("notes").insert({ id: req.query.id });
          await fetch(`${env.UP}/${req.query.gate}`);
          return true;
        }));
        """)
                .module(
                        "other.js",
                        "export const get = api.public(() => new Promise((resolve) => setTimeout(resolve, 1, 7)));");
    }

    @AfterParameterizedClassInvocation
    void stopUpstream() {
        upstream.close();
    }

    @Test
    void moreHandlersWaitThanThereAreWorkersAndEachHasItsOwnVariables() {
        List<CompletableFuture<Answer>> calls = new ArrayList<>();
        for (int count = 1; count <= 4; count++) {
            calls.add(upstream.meanwhile(() -> http.get("/api/slow?gate=a")));
            upstream.expectCalls("a", count);
        }
        http.post("/api/notes", "{}").expect(201);
        http.get("/health/ready").expect(200);
        http.get("/api/other").expect(200, "7");
        upstream.open("a");
        calls.forEach(call -> call.join().expect(200, "1"));
    }

    @Test
    void pastItsShareOfThePlacesAHandlerQueuesAndThenRefuses() {
        List<CompletableFuture<Answer>> calls = new ArrayList<>();
        for (int count = 1; count <= 4; count++) {
            calls.add(upstream.meanwhile(() -> http.get("/api/slow?gate=b")));
            upstream.expectCalls("b", count);
        }
        IntStream.range(0, 9).forEach(i -> calls.add(upstream.meanwhile(() -> http.get("/api/slow?gate=b"))));
        ((Answer) CompletableFuture.anyOf(calls.toArray(CompletableFuture[]::new))
                        .join())
                .expect(503)
                .expectHeader("Retry-After", "1");
        http.get("/api/other").expect(200, "7");
        upstream.expectCalls("b", 4);
        upstream.open("b");
        assertThat(calls.stream().map(call -> call.join().status()))
                .containsOnly(200, 503)
                .filteredOn(status -> status == 200)
                .hasSize(12);
    }

    @Test
    void transactionsThatAwaitLeaveAWorkerForReads() {
        List<CompletableFuture<Answer>> calls = IntStream.range(0, 4)
                .mapToObj(i -> upstream.meanwhile(() -> http.send("POST", "/api/slow?gate=c&id=t" + i)))
                .toList();
        upstream.expectCalls("c", 1);
        for (int i = 0; i < 20; i++) {
            http.get("/api/notes?id=like.t*").expect(200, "[]");
        }
        upstream.open("c");
        calls.forEach(call -> call.join().expect(200));
        http.get("/api/notes?id=like.t*&select=count()").expect(200, "[{count: 4}]");
    }
}
