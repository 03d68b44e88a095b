package dev.basil.production;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class EdgeTest {
    private static final String APP = "https://app.example.com";
    private static final String WHO = "export const get = api.public((req) => req.ip);";
    private static final TestSite OPEN = new TestSite(Backend.SQLITE);
    private static final TestSite PLAIN = new TestSite(Backend.SQLITE);

    @BeforeAll
    static void start() {
        OPEN.setting("server", "{ port: 0, trusted_proxies: [127.0.0.1, 10.0.0.0/8] }")
                .setting("cors", "{ origins: ['" + APP + "/'], credentials: true }")
                .setting("rate_limit", "{ requests: 1000, roles: { guest: { requests: 2 }, admin: false } }")
                .sql(
                        "CREATE TABLE notes (id integer PRIMARY KEY, text text); INSERT INTO notes VALUES (1, '%1$s'), (2, '%1$s')"
                                .formatted("a".repeat(2000)))
                .module(
                        "notes.js",
                        "export default api.resource(db.table('notes'), { access: 'public', page: { max: 5000 } });")
                .module("who.js", WHO)
                .module(
                        "scarce.js",
                        "export const rateLimit = { requests: 1 }; export const get = api.public(() => 1);")
                .module(
                        "framed.js",
                        "export const get = api.public(() => api.response('a', { headers: { 'x-frame-options': 'DENY' } }));")
                .start();
        PLAIN.setting("server", "{ port: 0, compression: false }")
                .module("who.js", WHO)
                .file("sites/public/a.txt", "a".repeat(2000))
                .start();
    }

    @AfterAll
    static void close() {
        OPEN.close();
        PLAIN.close();
    }

    @Test
    void noOtherOriginIsAllowedByDefault() {
        Client page = PLAIN.anonymous().header("Origin", APP);
        page.get("/api/who").expect(200).expectHeader("Access-Control-Allow-Origin", null);
        page.header("Access-Control-Request-Method", "GET")
                .send("OPTIONS", "/api/who")
                .expectHeader("Access-Control-Allow-Origin", null);
    }

    @Test
    void aListedOriginPassesThePreflightAndReadsPostgrestsHeaders() {
        Client page = OPEN.anonymous().header("Origin", APP);
        page.header("Access-Control-Request-Method", "PATCH")
                .header("Access-Control-Request-Headers", "authorization,prefer")
                .send("OPTIONS", "/rest/v1/notes")
                .expect(204)
                .expectHeader("Access-Control-Allow-Origin", APP)
                .expectHeader("Access-Control-Allow-Credentials", "true")
                .expectHeader("Access-Control-Allow-Headers", "authorization,prefer");
        assertThat(page.get("/rest/v1/notes?select=id")
                        .expectHeader("Vary", "Accept, Accept-Profile, Prefer, Range, Origin")
                        .header("Access-Control-Expose-Headers")
                        .split(", "))
                .contains("Content-Range", "Content-Location", "Location", "Preference-Applied");
        page.bearing("bad").get("/api/who").expect(401).expectHeader("Access-Control-Allow-Origin", APP);
        page.get("/nothing").expect(404).expectHeader("Access-Control-Allow-Origin", APP);
    }

    @ParameterizedTest
    @ValueSource(strings = {"null", "http://app.example.com", APP + ".example.org", APP + ":8443"})
    void anOriginThatIsOnlyAlikeIsNotAllowed(String origin) {
        OPEN.anonymous()
                .header("Origin", origin)
                .get("/api/who")
                .expectHeader("Access-Control-Allow-Origin", null)
                .expectHeader("Vary", "Origin");
    }

    @Test
    void securityHeadersAreOnEveryResponseUnlessAScriptSetsItsOwn() {
        for (String url : List.of("/api/who", "/nothing", "/a.txt")) {
            PLAIN.anonymous()
                    .get(url)
                    .expectHeader("X-Content-Type-Options", "nosniff")
                    .expectHeader("X-Frame-Options", "SAMEORIGIN")
                    .expectHeader("Referrer-Policy", "same-origin")
                    .expectHeader("Strict-Transport-Security", null);
        }
        OPEN.anonymous().get("/api/framed").expectHeader("X-Frame-Options", "DENY");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            203.0.113.9                          | 203.0.113.9
            198.51.100.1, 203.0.113.9, 10.1.2.3  | 203.0.113.9
            203.0.113.9:4711                     | 203.0.113.9
            [2001:db8::1]:4711                   | 2001:db8:0:0:0:0:0:1
            203.0.113.9, unknown                 | 127.0.0.1
            999.1.1.1                            | 127.0.0.1
            """)
    void aForwardedAddressCountsOnlyFromATrustedProxy(String forwarded, String client) {
        assertThat(OPEN.anonymous()
                        .header("X-Forwarded-For", forwarded)
                        .get("/api/who")
                        .text())
                .isEqualTo(client);
        assertThat(PLAIN.anonymous()
                        .header("X-Forwarded-For", forwarded)
                        .get("/api/who")
                        .text())
                .isEqualTo("127.0.0.1");
    }

    @Test
    void aForwardedSchemeCountsOnlyFromATrustedProxy() {
        OPEN.anonymous()
                .header("X-Forwarded-Proto", "https")
                .get("/api/who")
                .expectHeader("Strict-Transport-Security", "max-age=15552000");
        PLAIN.anonymous()
                .header("X-Forwarded-Proto", "https")
                .get("/api/who")
                .expectHeader("Strict-Transport-Security", null);
    }

    @Test
    void clientsBehindAProxyAreLimitedApart() {
        Client first = OPEN.anonymous().header("X-Forwarded-For", "203.0.113.1");
        first.get("/api/scarce").expect(200);
        first.get("/api/scarce").expect(429);
        first.header("X-Forwarded-For", "203.0.113.2").get("/api/scarce").expect(200);
    }

    @Test
    void aRoleHasItsOwnLimitExceptWhereAModuleHasChosenOne() {
        Client guest = OPEN.as("gus", "guest");
        guest.get("/api/who").expect(200).expectHeader("X-RateLimit-Limit", "2");
        guest.get("/api/who").expect(200);
        guest.get("/api/who").expect(429);
        OPEN.as("ann").get("/api/who").expectHeader("X-RateLimit-Limit", "1000");
        OPEN.as("root", "admin").get("/api/who").expectHeader("X-RateLimit-Limit", null);
        OPEN.as("root", "admin").get("/api/scarce").expectHeader("X-RateLimit-Limit", "1");
    }

    @Test
    void longTextIsCompressedForAClientThatTakesGzip() throws IOException {
        for (Client client : List.of(OPEN.anonymous(), OPEN.anonymous().accept("application/x-ndjson"))) {
            Answer packed = client.header("Accept-Encoding", "br, gzip;q=0.5")
                    .get("/api/notes?limit=2000")
                    .expect(200)
                    .expectHeader("Content-Encoding", "gzip");
            assertThat(new GZIPInputStream(
                            new ByteArrayInputStream(packed.response().body())))
                    .hasBinaryContent(client.get("/api/notes?limit=2000")
                            .expectHeader("Content-Encoding", null)
                            .response()
                            .body());
            assertThat(packed.header("Vary")).contains("Accept-Encoding");
        }
        OPEN.anonymous().header("Accept-Encoding", "gzip;q=0").get("/api/notes").expectHeader("Content-Encoding", null);
        OPEN.anonymous().header("Accept-Encoding", "gzip").get("/api/who").expectHeader("Content-Encoding", null);
        PLAIN.anonymous()
                .header("Accept-Encoding", "gzip")
                .get("/a.txt")
                .expect(200)
                .expectHeader("Content-Encoding", null);
    }

    @Test
    void theTagOfACompressedRowStillGuardsAWrite() {
        Client client = OPEN.anonymous().header("Accept-Encoding", "gzip");
        String tag = client.get("/api/notes/2").header("ETag");
        assertThat(tag).startsWith("W/\"");
        client.header("If-None-Match", tag).get("/api/notes/2").expect(304);
        client.header("If-Match", tag).patch("/api/notes/2", "{text: 'b'}").expect(200);
        client.header("If-Match", tag).patch("/api/notes/2", "{text: 'c'}").expect(412);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            cors       | { origins: [app.example.com] }          | cors.origins must list origins such as
            cors       | { origins: ['https://a.test/app'] }     | cors.origins must list origins such as
            cors       | { origins: ['*'], credentials: true }   | cors.credentials cannot go with the origin
            server     | { trusted_proxies: [10.0.0.0/33] }      | server.trusted_proxies must list addresses or ranges
            server     | { trusted_proxies: [proxy] }            | server.trusted_proxies must list addresses or ranges
            server     | { tls: { cert: a.pem } }                | server.tls.key is required
            rate_limit | { shared: true }                        | rate_limit.shared needs PostgreSQL
            rate_limit | { roles: { admin: { request: 5 } } }    | Did you mean
            database   | { read_url: 'sqlite:b.db' }             | database.read_url must be a PostgreSQL URL
            log        | { format: xml }                         | log.format must be
            static     | { cache: forever }                      | revalidate, immutable, none or a duration
            routes     | [{ path: /x, type: static, dir: . }]    | holds the site's modules or settings
            routes     | [{ path: /x, type: static, dir: api }]  | holds the site's modules or settings
            routes     | [{ path: /x, type: static, dir: up }]   | holds the site's modules or settings
            routes     | [{ path: /x, type: static, dir: none }] | must name a folder that exists
            """)
    void aWrongSettingIsNamed(String key, String value, String message) throws IOException {
        try (TestSite site = new TestSite(Backend.SQLITE)) {
            Files.createSymbolicLink(site.home().resolve("up"), site.home());
            assertThat(site.setting(key, value).run("check").err()).contains(message);
        }
    }
}
