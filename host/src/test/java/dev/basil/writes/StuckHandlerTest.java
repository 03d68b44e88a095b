package dev.basil.writes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The engine cannot cancel BigInt arithmetic, which here lasts well past the limit and then ends by itself. */
class StuckHandlerTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.setting("limits", "{ handler_time: 200ms, workers: 1 }")
                .sql("CREATE TABLE notes (body text)")
                .module("notes.js", """
                        const add = (body) => db.execute("INSERT INTO notes VALUES (?)", [body]);
                        // Loading has a longer limit, so a cold JVM warms up here.
                        db.transaction(() => db.execute("DELETE FROM notes WHERE body = ?", ["none"]));
                        export const put = api.public(() => db.transaction(() => {
                          add("lost");
                          return add(String(3n ** 12000000n > 0n));
                        }));""")
                .module("writable.js", "export default api.resource(db.table('notes'), { access: 'public' });");
    }

    @Test
    void aHandlerStuckInABuiltInGets504AndItsTransactionIsRolledBack() throws InterruptedException {
        http.send("PUT", "/api/notes")
                .expectError(504, "The script ran longer than its time limit (limits.handler_time)");
        assertThat(isStuck()).as("the answer came without the handler").isTrue();
        http.post("/api/writable", "{body: 'later'}").expect(201);
        while (isStuck()) {
            Thread.sleep(50);
        }
        assertThat(site.column("SELECT body FROM notes")).containsExactly("later");
    }

    private static boolean isStuck() {
        return Thread.getAllStackTraces().values().stream()
                .flatMap(Stream::of)
                .anyMatch(frame -> frame.getClassName().equals("java.math.BigInteger")
                        && frame.getMethodName().equals("pow"));
    }
}
