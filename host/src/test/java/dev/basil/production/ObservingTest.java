package dev.basil.production;

import static dev.basil.production.Fixtures.metric;
import static dev.basil.testing.Eventually.eventually;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.sql.Connection;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ObservingTest {
    private static TestSite withNotes(Backend backend) {
        return new TestSite(backend)
                .sql("CREATE TABLE notes (id integer PRIMARY KEY, text text); INSERT INTO notes VALUES (1, 'a')")
                .module(
                        "notes.js",
                        "export default api.resource(db.table('notes'), { access: 'public', cache: '1m' });");
    }

    @Test
    void everyResponseHasAnIdAndASoundOneFromTheClientIsKept() {
        try (TestSite site = new TestSite(Backend.SQLITE).start()) {
            Client http = site.anonymous();
            assertThat(Stream.of("/health/live", "/nothing", "/metrics", "/" + "a".repeat(70_000))
                            .map(url -> http.get(url).header("X-Request-Id")))
                    .doesNotHaveDuplicates()
                    .allMatch(id -> id.matches("[0-9a-f]{16}"));
            http.header("X-Request-Id", "edge-7.a").get("/nothing").expectHeader("X-Request-Id", "edge-7.a");
            assertThat(http.header("X-Request-Id", "a\" b").get("/nothing").header("X-Request-Id"))
                    .matches("[0-9a-f]{16}");
        }
    }

    @Test
    void metricsCountByRouteAndAreForAdmins() {
        try (TestSite site = withNotes(Backend.SQLITE)
                .setting("rate_limit", "{ requests: 2 }")
                .start()) {
            Client admin = site.as("root", "admin");
            Stream.of(200, 200, 429)
                    .forEach(status -> site.anonymous().get("/api/notes/1").expect(status));
            site.anonymous().send("BREW", "/pot").expect(404);
            site.anonymous().get("/metrics").expect(401);
            site.as("ann").get("/metrics").expect(403);

            Map.of(
                            "basil_http_requests_seconds_count{method=\"GET\",route=\"/api/notes/:id\",status=\"200\"}",
                            2,
                            "basil_http_requests_seconds_count{method=\"OTHER\",route=\"none\",status=\"404\"}",
                            1,
                            "basil_cache_hits_total",
                            1,
                            "basil_cache_misses_total",
                            1,
                            "basil_rate_limit_refusals_total",
                            1,
                            "basil_queue_waiting",
                            0,
                            "basil_queue_limit",
                            1024,
                            "basil_database_pool_lent",
                            0,
                            "basil_database_pool_limit",
                            10)
                    .forEach((series, value) ->
                            assertThat(metric(admin, series)).as(series).isEqualTo((double) value));
        }
    }

    @Test
    void theMetricsPortServesThemToAnybodyAndNothingElse() throws IOException {
        try (TestSite site = withNotes(Backend.POSTGRES)) {
            int port;
            try (ServerSocket taken = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
                port = taken.getLocalPort();
                site.setting("metrics", "{ port: " + port + " }");
                assertThatThrownBy(site::start).hasMessageEndingWith("Change metrics.port or metrics.host.");
            }
            site.start();
            Client scraper = new Client("http://127.0.0.1:" + port, Map.of());
            assertThat(metric(scraper, "basil_workers_limit")).isEqualTo(32);
            scraper.get("/api/notes").expect(404);
        }
    }

    @Test
    void onlyDevSendsTheTimingOfARequest() {
        try (TestSite site = withNotes(Backend.SQLITE)) {
            assertThat(site.start(Mode.DEV).anonymous().get("/api/notes").header("Server-Timing"))
                    .matches("db;dur=[\\d.]+;desc=\"1 statements\", total;dur=[\\d.]+");
            site.stop().start().anonymous().get("/api/notes").expectHeader("Server-Timing", null);
        }
    }

    @Test
    void aSlowQueryIsLoggedWithoutItsValues() {
        try (TestSite site = new TestSite(Backend.POSTGRES);
                CapturedLog log = new CapturedLog()) {
            site.setting("log", "{ slow_query: 20ms, requests: false }")
                    .module(
                            "slow.js",
                            "export const get = api.public(() => db.query('SELECT length(?) AS n FROM pg_sleep(0.03)', ['sesame']));")
                    .start()
                    .anonymous()
                    .get("/api/slow")
                    .expect(200, "[{n: 6}]");
            assertThat(log.events())
                    .anyMatch(line -> line.matches(
                            "WARN Slow query, [\\d.]+ ms: \\QSELECT length(?) AS n FROM pg_sleep(0.03)\\E"))
                    .noneMatch(line -> line.contains("sesame") || line.contains("GET /api/slow"));
        }
    }

    @Test
    void readinessFollowsTheDatabase() {
        try (TestSite site = new TestSite(Backend.POSTGRES);
                TestSite other = new TestSite(Backend.POSTGRES)) {
            Client http =
                    site.setting("limits", "{ statement_time: 1s }").start().anonymous();
            String allowing = "ALTER DATABASE " + Fixtures.databaseOf(site.databaseUrl()) + " ALLOW_CONNECTIONS ";
            other.sql(allowing + false).sql(Fixtures.disconnecting(site.databaseUrl()));
            http.get("/health/ready").expect(503).expectHeader("Retry-After", "1");
            http.get("/health/live").expect(200);
            other.sql(allowing + true);
            eventually(() -> http.get("/health/ready").expect(200));
        }
    }

    @Test
    void theLivenessCheckDoesNotWaitForAWorker() throws Exception {
        try (TestSite site = new TestSite(Backend.POSTGRES);
                Connection gate = site.connect()) {
            Client http = site.setting("limits", "{ workers: 1, handler_time: 5m, statement_time: 5m }")
                    .module(
                            "wait.js",
                            "export const get = api.public(() => db.query('SELECT 1 AS n FROM pg_advisory_xact_lock(1)'));")
                    .start()
                    .anonymous();
            gate.createStatement().execute("SELECT pg_advisory_lock(1)");
            CompletableFuture<Answer> held = CompletableFuture.supplyAsync(() -> http.get("/api/wait"));
            eventually(() -> assertThat(
                            site.column("SELECT wait_event FROM pg_stat_activity WHERE datname = current_database()"))
                    .contains("advisory"));

            http.get("/health/live").expect(200, "{status: 'ok'}");
            http.send("HEAD", "/health/live").expect(200);
            gate.createStatement().execute("SELECT pg_advisory_unlock(1)");
            held.join().expect(200);
        }
    }

    @Test
    void aFullQueueIs503ButTheHostIsStillAlive() throws Exception {
        try (TestSite site = new TestSite(Backend.POSTGRES);
                Connection gate = site.connect()) {
            Client http = site.setting("limits", "{ workers: 1, queue: 1 }")
                    .module(
                            "wait.js",
                            "export const get = api.public(() => db.query('SELECT 1 AS n FROM pg_advisory_xact_lock(1)'));")
                    .start()
                    .anonymous();
            gate.createStatement().execute("SELECT pg_advisory_lock(1)");
            BlockingQueue<Answer> answers = new LinkedBlockingQueue<>();
            IntStream.range(0, 3).forEach(i -> new Thread(() -> answers.add(http.get("/api/wait"))).start());

            answers.take()
                    .expectError(503, "Too many requests are waiting (limits.queue)")
                    .expectHeader("Retry-After", "1");
            http.get("/health/live").expect(200);
            gate.createStatement().execute("SELECT pg_advisory_unlock(1)");
            answers.take().expect(200);
            answers.take().expect(200);
        }
    }
}
