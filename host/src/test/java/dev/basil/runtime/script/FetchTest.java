package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Two servers on loopback stand for the outside world. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class FetchTest {
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final CountDownLatch barrier = new CountDownLatch(3);
    private final List<HttpServer> servers = new ArrayList<>();
    private final TestSite site = new TestSite(Backend.SQLITE);
    private final CompletableFuture<String> recorded = new CompletableFuture<>();
    private final AtomicInteger floodedMegabytes = new AtomicInteger();
    private volatile CountDownLatch hungUp = new CountDownLatch(1);

    @BeforeAll
    void start() throws IOException {
        site.setting("limits", "{ fetch: 1KB, fetch_time: 3s }")
                .setting("env", "{ HOME: '" + listen() + "', OTHER: '" + listen() + "' }")
                .module("run.js", """
                        const [home, other] = [env.HOME, env.OTHER];
                        const call = (path, init) => fetch(home + path, init);
                        const text = (path, init) => call(path, init).then((response) => response.text());
                        export const post = api.public(async (req) => {
                          try { return await eval(req.text()); }
                          catch (error) { return `${error.name}: ${error.message.replace(home, "HOME")}`; }
                        });
                        """)
                .start();
    }

    @AfterAll
    void stop() {
        site.close();
        threads.shutdownNow();
        servers.forEach(server -> server.stop(0));
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " ==> ", quoteCharacter = '~', textBlock = """
            text("/echo", { method: "put", body: "é€", headers: { Authorization: "a" } }) ==> PUT /echo a text/plain;charset=UTF-8 é€
            text("/echo", { method: "POST", body: new URLSearchParams({ a: "b c" }) }) ==> POST /echo null application/x-www-form-urlencoded;charset=UTF-8 a=b+c
            text("/echo/[a]|?q={b} 100%#c#d") ==> GET /echo/%5Ba%5D%7C?q=%7Bb%7D%20100%25 null null
            call("/missing").then((r) => [r.ok, r.status]) ==> [false,404]
            call("/302?/echo").then((r) => [r.status, r.redirected, r.url === `${home}/echo`]) ==> [200,true,true]
            call("/302?/echo", { redirect: "manual" }).then((r) => [r.status, r.headers.get("Location")]) ==> [302,"/echo"]
            call("/302?/echo", { redirect: "error" }) ==> TypeError: fetch of HOME failed: it redirects
            text("/302?/echo", { method: "POST", body: "x", headers: { authorization: "a" } }) ==> GET /echo a null
            text("/307?/echo", { method: "POST", body: "x" }) ==> POST /echo null text/plain;charset=UTF-8 x
            text(`/302?${other}/echo`, { headers: { authorization: "a" } }) ==> GET /echo null null
            text("/302?") ==> TypeError: fetch of HOME failed: it redirects more than 20 times
            text("/302?data:,x") ==> TypeError: fetch takes an http or https URL, not data:
            text("/bytes?1024").then((body) => body.length) ==> 1024
            text("/bytes?1025") ==> TypeError: fetch of HOME failed: the response is larger than 1024 bytes (limits.fetch)
            text("/gzip?1025") ==> TypeError: fetch of HOME failed: the response is larger than 1024 bytes (limits.fetch)
            text("/stall", { timeout: 50 }) ==> TypeError: fetch of HOME failed: it did not answer in time
            text("/stall", { timeout: 3600000 }) ==> TypeError: fetch of HOME failed: it did not answer in time
            text("/stall", { signal: AbortSignal.timeout(50) }) ==> TimeoutError: It did not finish within 50 ms
            text("/echo", { signal: AbortSignal.abort() }) ==> AbortError: It was aborted
            text("/echo", { timeout: "5s" }) ==> TypeError: The timeout of fetch is a number of milliseconds
            text("/echo", { body: "x" }) ==> TypeError: A GET has no body; give fetch a method
            text("/echo", { method: "POST", body: {} }) ==> TypeError: A body is text, bytes, a stream, a Blob, FormData or URLSearchParams. Use JSON.stringify for an object.
            fetch(home.replace("//", "//ann:secret@")) ==> TypeError: fetch takes credentials in a header, not in the URL
            fetch(new Request(`${home}/echo`, { method: "PUT", body: new Blob(["b"], { type: "a/b" }) })).then((r) => r.text()) ==> PUT /echo null a/b b
            text("/echo", { method: "POST", body: ReadableStream.from(["a", "", Uint8Array.of(98)]) }) ==> POST /echo null null ab
            text("/echo", { method: "POST", body: (async function* () { yield "a"; throw new RangeError("Broken"); })() }) ==> RangeError: Broken
            text("/307?/echo", { method: "POST", body: ReadableStream.from(["a"]) }) ==> TypeError: fetch of HOME failed: it redirects, and a stream cannot be sent again
            call("/bytes?900000").then((r) => text("/length", { method: "POST", body: r.body })) ==> 900000
            call("/gzip?3000000").then((r) => Array.fromAsync(r.body, (chunk) => chunk.length)).then((sizes) => [sizes.reduce((a, b) => a + b), Math.max(...sizes) < 400000]) ==> [3000000,true]
            call("/drip?12").then((r) => text("/length", { method: "POST", body: r.body, timeout: 800 })) ==> 12
            text("/length", { method: "POST", body: new ReadableStream(), timeout: 100 }) ==> TypeError: fetch of HOME failed: it did not answer in time
            call("/stall").then((r) => r.status) ==> 200
            call("/stall", { timeout: 300 }).then((r) => r.body.getReader().read()) ==> TypeError: fetch of HOME failed: it did not answer in time
            call("/gzip?2").then(async (r) => [await r.clone().text(), await Array.fromAsync(r.clone().body, (chunk) => chunk.length), await r.text(), await r.text()]) ==> ["xx",[2],"xx","xx"]
            call("/echo", { method: "HEAD" }).then((r) => [r.body]) ==> [null]
            (async () => { for (let i = 0; i < 130; i++) await call("/stall"); return "all sent"; })() ==> all sent
            fetch("/echo") ==> TypeError: Invalid URL: /echo
            """)
    void aCallGives(String script, String expected) {
        assertThat(run(script).expect(200).text().strip()).isEqualTo(expected);
    }

    @Test
    void callsInPromiseAllOverlap() {
        run("Promise.all([1, 2, 3].map(() => text('/meet')))").expect(200, "['met', 'met', 'met']");
    }

    @Test
    void aHandlerMayReturnAResponseThatWasCompressed() {
        assertThat(run("call('/gzip?3')").expectHeader("Content-Encoding", null).text())
                .isEqualTo("xxx");
    }

    @Test
    void aStreamedBodyOutlastsTheTimeThatBoundsAWholeOne() {
        assertThat(run("call('/drip?12', { timeout: 800 })").expect(200).text()).isEqualTo("x".repeat(12));
        assertThat(run("text('/drip?12', { timeout: 800 })").text()).endsWith("it did not answer in time");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "call('/drip?600').then((r) => r.body.cancel()).then(() => 'done')",
                "call('/drip?600').then((r) => r.body.getReader().read()).then(() => 'done')",
                "text('/drip?600', { signal: AbortSignal.timeout(500) }).catch(() => 'done')"
            })
    void theConnectionIsClosedOnceTheScriptStopsReading(String script) throws InterruptedException {
        hungUp = new CountDownLatch(1);
        assertThat(run(script).text()).isEqualTo("done");
        assertThat(hungUp.await(2, TimeUnit.SECONDS)).isTrue();
    }

    @Test
    void aSlowReaderHoldsTheServerBack() {
        run("call('/flood').then((r) => r.body.getReader().read()).then(() => new Promise((go) => setTimeout(go, 500, 1)))")
                .expect(200, "1");
        assertThat(floodedMegabytes.get()).isBetween(1, 40);
    }

    @Test
    void aCallThatNobodyAwaitsIsDelivered() {
        run("call('/record', { method: 'POST', body: 'sent' }), 1").expect(200, "1");
        assertThat(recorded).succeedsWithin(Duration.ofSeconds(10)).isEqualTo("sent");
    }

    @Test
    void aResponseThatAModuleKeepsCanBeReadByLaterRequests() {
        String keep = "(async () => { globalThis.kept ??= await call('/drip?3'); return %s; })()";
        run(keep.formatted("kept.status")).expect(200, "200");
        for (String use : List.of("kept", "kept", "kept.text()", "kept.clone()")) {
            assertThat(run(keep.formatted(use)).text()).isEqualTo("xxx");
        }
    }

    private Answer run(String script) {
        return site.anonymous().send("POST", "/api/run", "text/plain", script.getBytes(UTF_8));
    }

    private String listen() throws IOException {
        HttpServer server = HttpServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
        servers.add(server);
        server.setExecutor(threads);
        server.createContext("/", exchange -> {
            try (exchange) {
                answer(exchange, exchange.getRequestURI().getQuery());
            } catch (InterruptedException stopping) {
                Thread.currentThread().interrupt();
            }
        });
        server.start();
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    private void answer(HttpExchange exchange, String query) throws IOException, InterruptedException {
        String action = exchange.getRequestURI().getPath().replaceFirst("^/(\\w+).*", "$1");
        String sent = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
        switch (action) {
            case "echo" ->
                send(
                        exchange,
                        String.join(
                                " ",
                                exchange.getRequestMethod(),
                                exchange.getRequestURI().toString(),
                                exchange.getRequestHeaders().getFirst("Authorization"),
                                exchange.getRequestHeaders().getFirst("Content-Type"),
                                sent));
            case "length" -> send(exchange, String.valueOf(sent.length()));
            case "record" -> recorded.complete(sent);
            case "drip" -> drip(exchange, Integer.parseInt(query));
            case "flood" -> flood(exchange);
            case "bytes" -> send(exchange, "x".repeat(Integer.parseInt(query)));
            case "gzip" -> {
                exchange.getResponseHeaders().add("Content-Encoding", "gzip");
                exchange.sendResponseHeaders(200, 0);
                try (GZIPOutputStream body = new GZIPOutputStream(exchange.getResponseBody())) {
                    body.write("x".repeat(Integer.parseInt(query)).getBytes(UTF_8));
                }
            }
            case "302", "307" -> {
                exchange.getResponseHeaders().add("Location", query == null || query.isEmpty() ? "/302" : query);
                exchange.sendResponseHeaders(Integer.parseInt(action), -1);
            }
            case "meet" -> {
                barrier.countDown();
                barrier.await();
                send(exchange, "met");
            }
            case "stall" -> {
                exchange.sendResponseHeaders(200, 0);
                new CountDownLatch(1).await();
            }
            default -> exchange.sendResponseHeaders(404, -1);
        }
    }

    /** Sends a byte every 100 ms. */
    private void drip(HttpExchange exchange, int count) throws IOException, InterruptedException {
        CountDownLatch hungUp = this.hungUp;
        exchange.sendResponseHeaders(200, 0);
        try {
            for (int i = 0; i < count; i++) {
                exchange.getResponseBody().write('x');
                exchange.getResponseBody().flush();
                Thread.sleep(100);
            }
        } catch (IOException closed) {
            hungUp.countDown();
        }
    }

    private void flood(HttpExchange exchange) throws IOException {
        exchange.sendResponseHeaders(200, 0);
        byte[] megabyte = new byte[1 << 20];
        while (floodedMegabytes.incrementAndGet() < 500) {
            exchange.getResponseBody().write(megabyte);
        }
    }

    private static void send(HttpExchange exchange, String text) throws IOException {
        exchange.sendResponseHeaders(200, 0);
        exchange.getResponseBody().write(text.getBytes(UTF_8));
    }
}
