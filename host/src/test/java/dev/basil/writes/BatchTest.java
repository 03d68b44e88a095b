package dev.basil.writes;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.testing.Together;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BatchTest extends OnBothDatabases {
    private static final String ADD = "{method: 'POST', path: '/api/notes', body: {id: 1, text: 'one'}}";

    @Override
    protected void prepare(TestSite site) {
        site.setting("limits", "{ batch: 6, batch_response: 2KB }")
                .module("_tables.js", """
                        const Note = schema.define("Note", { id: schema.id({ format: "serial" }), text: schema.string({ required: true }) });
                        export const Notes = schema.table(Note, db, "notes", {
                          hooks: { afterCommit: () => { db.execute("INSERT INTO commits VALUES (1)"); } },
                        });
                        export const Tags = schema.table(Note, db, "tags");""")
                .sql("CREATE TABLE commits (n integer)")
                .module("script.js", "export const post = api.public(() => ({}));")
                .module("[name].js", "export const get = api.public((req) => ({ name: req.params.name }));")
                .module("limited.js", """
                        import { Tags } from "./_tables.js";
                        export const rateLimit = { requests: 3, window: "1h" };
                        export default api.resource(Tags);""")
                .module("mine.js", """
                        import { Notes } from "./_tables.js";
                        export default api.resource(Notes, { access: "public", scope: (req) => ({ text: req.headers["x-text"] }) });""");
        Fixtures.serve(site, "notes", "Notes", "access: 'public', cache: '1m', realtime: true");
        Fixtures.serve(site, "tags", "Tags", "access: 'public'");
    }

    @BeforeEach
    void empty() {
        site.sql("DELETE FROM notes; DELETE FROM tags; DELETE FROM commits");
    }

    @Test
    void laterRequestsSeeEarlierWrites() {
        http.get("/api/notes?select=text").expect(200, "[]");
        batch(
                        http,
                        ADD,
                        "{method: 'PATCH', path: '/api/notes/1?select=text', body: {text: 'été'}}",
                        "{method: 'GET', path: '/api/notes?select=text'}",
                        "{method: 'GET', path: '/rest/v1/notes?select=id&text=eq.été'}",
                        "{method: 'DELETE', path: '/api/notes/1'}")
                .expect(200, """
                        {responses: [{status: 201, body: {id: 1, text: 'one'}}, {status: 200, body: {text: 'été'}},
                          {status: 200, body: [{text: 'été'}]}, {status: 200, body: [{id: 1}]}, {status: 204, body: null}]}""");
        assertThat(site.column("SELECT n FROM commits")).isNotEmpty();
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '"', textBlock = """
            409 | {method: 'POST', path: '/api/notes', body: {id: 1, text: 'again'}}
            400 | {method: 'POST', path: '/rest/v1/notes', body: {id: 2}}
            400 | {method: 'POST', path: '/api/notes'}
            404 | {method: 'PATCH', path: '/api/notes/9', body: {text: 'x'}}
            412 | {method: 'DELETE', path: '/api/notes/1', headers: {'if-match': 'stale'}}
            401 | {method: 'GET', path: '/api/limited'}
            404 | {method: 'GET', path: '/nowhere'}
            404 | {method: 'GET', path: '/rest/v1/nothing'}
            405 | {method: 'PUT', path: '/api/notes'}
            400 | {method: 'TRACE', path: '/api/notes'}
            400 | {method: 'GET', path: 'api/notes'}
            400 | {method: 'GET', url: '/api/notes'}
            400 | 7
            400 | null
            400 | {method: 'POST', path: '/api/script'}
            400 | {method: 'POST', path: '/api/auth/login'}
            400 | {method: 'GET', path: '/api/_admin/users'}
            400 | {method: 'POST', path: '/api/_batch', body: {requests: []}}
            400 | {method: 'GET', path: '/api/notes', headers: {Authorization: 'Bearer x'}}
            400 | {method: 'GET', path: '/api/notes', headers: {Accept: 'text/event-stream'}}
            400 | {method: 'GET', path: '/api/notes', headers: {Accept: 'application/x-ndjson'}}
            """)
    void aFailureNamesItsRequestAndStoresNothing(int status, String request) {
        batch(http, ADD, request).expect(status).expectAt("/error/index", "1");
        assertThat(site.column("SELECT id FROM notes UNION ALL SELECT n FROM commits"))
                .isEmpty();
    }

    @Test
    void aRequestHasItsOwnPreferencesAndTheBatchsOtherHeaders() {
        batch(
                        http.header("X-Text", "other").prefer("return=minimal"),
                        ADD,
                        "{method: 'GET', path: '/api/notes', headers: {Prefer: 'count=exact, timezone=Asia/Tokyo'}}",
                        "{method: 'POST', path: '/api/tags', body: {id: 1, text: 'after a read'}}",
                        "{method: 'GET', path: '/api/mine'}")
                .expect(200)
                .expectAt("/responses/0/body/text", "'one'")
                .expectAt("/responses/1/headers/content-range", "'0-0/1'")
                .expectAt("/responses/3/body", "[]");
    }

    @Test
    void eachRequestCountsOnceAgainstItsRateLimit() {
        String read = "{method: 'GET', path: '/api/limited'}";
        batch(site.as("ann"), read, read).expect(200).expectHeader("X-RateLimit-Remaining", "1");
        Answer refused = batch(site.as("ann"), ADD, read, read).expect(429).expectAt("/error/index", "2");
        assertThat(refused.header("Retry-After")).isNotNull();
        site.as("ann").get("/api/limited").expect(429);
    }

    @Test
    void requestsAndResponsesAreBounded() {
        batch(http, ADD, ADD, ADD, ADD, ADD, ADD, ADD)
                .expectError(400, "The batch has 7 requests, and the limit is 6 (limits.batch)");
        batch(http, ADD.replace("one", "x".repeat(1500)), "{method: 'GET', path: '/api/notes'}")
                .expect(413)
                .expectAt("/error/index", "1");
        http.post("/api/_batch", "[]").expect(400);
        batch(http).expect(200, "{responses: []}");
        assertThat(site.column("SELECT id FROM notes")).isEmpty();
    }

    @Test
    void aRepeatWithTheSameKeyIsReplayed() {
        Client keyed = http.header("Idempotency-Key", "k");
        String[] requests = {ADD, ADD.replace("notes", "tags")};
        String first = batch(keyed, requests).expect(200).text();
        batch(keyed, requests).expect(200, first).expectHeader("Idempotent-Replayed", "true");
    }

    @Test
    void batchesInOppositeOrdersAllSucceed() {
        site.sql("INSERT INTO notes VALUES (1, 'a'), (2, 'b'); INSERT INTO tags VALUES (1, 'c')");
        Together.run(8, 40, n -> {
            List<String> paths =
                    n % 2 == 0 ? List.of("notes/1", "notes/2", "tags/1") : List.of("tags/1", "notes/2", "notes/1");
            return batch(
                            http,
                            paths.stream()
                                    .map(path ->
                                            "{method: 'PATCH', path: '/api/" + path + "', body: {text: '" + n + "'}}")
                                    .toArray(String[]::new))
                    .expect(200);
        });
        assertThat(site.column("SELECT text FROM notes UNION SELECT text FROM tags"))
                .hasSize(1);
    }

    @Test
    void aSitesOwnRouteKeepsThePath() {
        http.get("/api/_batch").expect(200, "{name: '_batch'}");
        try (TestSite own =
                new TestSite(backend).module("[name].js", "export const post = api.public(() => ({ own: true }));")) {
            assertThat(batch(own.start().anonymous()).json().path("own").asBoolean())
                    .isTrue();
        }
    }

    private static Answer batch(Client client, String... requests) {
        return client.post("/api/_batch", "{requests: [" + String.join(", ", requests) + "]}");
    }
}
