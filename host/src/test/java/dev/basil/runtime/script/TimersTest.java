package dev.basil.runtime.script;

import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class TimersTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.setting("limits", "{ workers: 1 }").module("timers.js", """
                const Notes = schema.table(schema.define("Note", { id: schema.id() }), db, "notes");
                const sleep = (millis) => new Promise((resolve) => setTimeout(resolve, millis));
                const strays = [];
                const handlers = {
                  async order() {
                    const seen = [];
                    setTimeout((word) => seen.push(word), 0, "first");
                    setTimeout(() => seen.push("second"));
                    clearTimeout(setTimeout(() => seen.push("cleared")));
                    queueMicrotask(() => seen.push("microtask"));
                    await sleep(1);
                    return seen;
                  },
                  leave() {
                    strays.push("set");
                    setTimeout(() => strays.push("timeout"));
                    setInterval(() => strays.push("interval"));
                    sleep(0).then(() => strays.push("promise"));
                  },
                  strays: () => sleep(20).then(() => strays),
                  async ticks() {
                    let inside = 0;
                    await db.transaction(() => new Promise((_, undo) => {
                      const timer = setInterval(() => {
                        Notes.insert({});
                        inside = Notes.count();
                        if (inside === 3) undo(clearInterval(timer));
                      });
                    })).catch(() => {});
                    return { inside, after: Notes.count() };
                  },
                  throws: () => new Promise(() => setTimeout(() => { throw api.conflict("From a timer"); })),
                };
                export const getById = api.public((req) => handlers[req.params.id]());
                """);
    }

    @Test
    void timersFireInOrderAfterMicrotasks() {
        http.get("/api/timers/order").expect(200, "['microtask', 'first', 'second']");
    }

    @Test
    void aTimerThatWasNotAwaitedNeverFiresInALaterRequest() {
        http.get("/api/timers/leave").expect(204);
        http.get("/api/timers/strays").expect(200, "['set']");
    }

    @Test
    void everyTickOfAnIntervalBelongsToTheTransactionThatSetIt() {
        http.get("/api/timers/ticks").expect(200, "{inside: 3, after: 0}");
    }

    @Test
    void whatATimerThrowsEndsTheRequest() {
        http.get("/api/timers/throws").expectError(409, "From a timer");
    }
}
