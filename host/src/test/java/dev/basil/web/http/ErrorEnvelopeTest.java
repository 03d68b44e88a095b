package dev.basil.web.http;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.platform.config.Mode;
import dev.basil.testing.Answer;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class ErrorEnvelopeTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.file("sites/api/_explode.js", """
                        export function explode() {
                          throw new TypeError("private detail");
                        }
                        """).module("fail.js", """
                        import { explode } from "./_explode.js";
                        export const get = api.public(() => explode());
                        export const post = api.public(async () => { await null; return undefined.name; });
                        export const put = api.public(() => db.query("SELECT 'private detail' FRM nowhere WHERE"));
                        export const patch = api.public(() => api.notFound("No such thing"));
                        """).module("users.js", """
                        const User = schema.define("User", {
                          id: schema.id(),
                          name: schema.string({ required: true, unique: true }),
                          age: schema.integer({ min: 0 }),
                        });
                        const Users = schema.table(User, db, "users");
                        export const post = api.public((req) => Users.insert(req.body));
                        """);
    }

    @Test
    void serveGivesOnlyARequestIdAndLogsTheRestUnderIt() {
        try (CapturedLog log = new CapturedLog()) {
            Answer answer = http.get("/api/fail");
            String id = answer.header("X-Request-Id");

            answer.expect(
                    500, "{error: {code: 'HTTP-500', message: 'Internal server error', request_id: '" + id + "'}}");
            assertThat(log.events())
                    .anySatisfy(event -> assertThat(event)
                            .contains(
                                    id, "TypeError: private detail", "sites/api/_explode.js:2", "sites/api/fail.js:2"));
        }
    }

    @Test
    void serveSaysNothingOfBrokenSql() {
        assertThat(http.send("PUT", "/api/fail")
                        .expectError(500, "Internal server error")
                        .text())
                .doesNotContain("private detail", "nowhere");
    }

    @Test
    void aValidationFailureListsEveryBadField() {
        JsonNode body = http.post("/api/users", "{age: -1}")
                .expect(400)
                .expectAt("/error/code", "'HTTP-400'")
                .json();

        assertThat(body.path("errors"))
                .allMatch(error -> error.path("message").isTextual())
                .map(error ->
                        error.path("field").asText() + " " + error.path("code").asText())
                .containsExactlyInAnyOrder("name REQUIRED", "age MIN_VALUE");
    }

    @Test
    void aUniqueViolationIs409AndHoldsNoSql() {
        http.post("/api/users", "{name: 'a'}").expect(200);

        Answer answer = http.post("/api/users", "{name: 'a'}").expect(409).expectAt("/error/field", "'name'");
        assertThat(answer.text()).doesNotContainIgnoringCase("insert into");
    }

    @Test
    void devAddsTheMessageFileLineAndStackOfWhatWasUnexpected() {
        try (TestSite other = new TestSite(backend)) {
            prepare(other);
            Client dev = other.start(Mode.DEV).anonymous();

            Answer thrown = dev.get("/api/fail")
                    .expectError(500, "TypeError: private detail")
                    .expectAt("/error/file", "'sites/api/_explode.js'")
                    .expectAt("/error/line", "2");
            assertThat(thrown.json().at("/error/stack"))
                    .map(frame -> frame.asText().replaceFirst(":\\d+$", ""))
                    .containsExactly("sites/api/_explode.js:2", "sites/api/fail.js:2");
            dev.send("POST", "/api/fail").expect(500).expectAt("/error/line", "3");
            assertThat(dev.send("PUT", "/api/fail")
                            .expect(500)
                            .expectAt("/error/line", "4")
                            .text())
                    .doesNotContain("SELECT");
            dev.send("PATCH", "/api/fail").expect(404, "{error: {code: 'HTTP-404', message: 'No such thing'}}");
        }
    }
}
