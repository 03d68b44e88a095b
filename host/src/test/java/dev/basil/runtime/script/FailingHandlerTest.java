package dev.basil.runtime.script;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.CapturedLog;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** There is one worker, so each request meets whatever the one before it left behind. */
class FailingHandlerTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.setting("limits", "{ workers: 1 }")
                .sql("CREATE TABLE notes (body TEXT NOT NULL)")
                .module("fail.js", """
                        const deeper = (n) => deeper(n + 1) + 1;
                        const circle = () => { const self = {}; self.self = self; return self; };
                        const ways = {
                          overflow: () => deeper(0),
                          asyncOverflow: async () => { await null; return deeper(0); },
                          pending: () => new Promise(() => {}),
                          circular: circle,
                          string: () => { throw "oops"; },
                          nothing: () => { throw null; },
                          object: () => { throw { status: 418, code: 7 }; },
                          thrownCircle: () => { throw circle(); },
                          rejected: () => Promise.reject(42),
                          getter: () => ({ get value() { throw new Error("no value"); } }),
                          callable: () => () => 1,
                        };
                        export const get = api.public(() => ({ ok: true }));
                        export const getById = api.public((req) => ways[req.params.id]());
                        export const put = api.public((req) => db.transaction(() => {
                          db.execute("INSERT INTO notes VALUES ('lost')");
                          return ways[req.params.id]();
                        }));
                        export const post = api.public(() => db.execute("INSERT INTO notes VALUES ('kept')"));
                        """);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            overflow      | stack
            asyncOverflow | stack
            pending       | never settles
            circular      | circular
            string        | not an Error: oops
            nothing       | not an Error: null
            object        | not an Error: { status: 418, code: 7 }
            thrownCircle  | not an Error: { self: [Circular] }
            rejected      | not an Error: 42
            getter        | no value
            callable      | cannot return a function
            """)
    void onlyThatRequestFailsAndTheLogSaysWhy(String way, String reason) {
        try (CapturedLog log = new CapturedLog()) {
            String id = http.get("/api/fail/" + way)
                    .expectError(500, "Internal server error")
                    .header("X-Request-Id");

            assertThat(log.events())
                    .anySatisfy(event -> assertThat(event).startsWith("ERROR").contains(id, reason));
        }
        http.get("/api/fail").expect(200, "{ok: true}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"overflow", "pending", "string", "rejected"})
    void itsTransactionIsRolledBackAndBlocksNoLaterWrite(String way) {
        http.send("PUT", "/api/fail/" + way).expect(500);

        http.send("POST", "/api/fail").expect(200, "{affected: 1}");
        assertThat(site.column("SELECT body FROM notes")).containsOnly("kept");
    }
}
