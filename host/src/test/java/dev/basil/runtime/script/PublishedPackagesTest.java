package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.basil.testing.Backend;
import dev.basil.testing.NodeJs;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Folders;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Runs each script of {@code src/test/packages} with the package as npm installed it. */
class PublishedPackagesTest {
    private static final String COMPLETION = """
            data: {"choices": [{"delta": {"content": "Hel"}}]}

            data: {"choices": [{"delta": {"content": "lo"}}]}

            data: [DONE]

            """;

    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    private static HttpServer mock;

    @BeforeAll
    static void start() throws IOException {
        mock = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
        mock.createContext("/", PublishedPackagesTest::answer);
        mock.start();
        Files.createSymbolicLink(
                SITE.home().resolve("node_modules"),
                requireNonNull(NodeJs.library("hono").getParent()));
        Folders.copy(Path.of("src/test/packages"), SITE.home().resolve("sites/packages"), file -> true);
        SITE.setting("limits", "{ handler_time: 60s }")
                .setting("env", "{ MOCK: 'http://127.0.0.1:" + mock.getAddress().getPort() + "' }")
                .module("run.js", """
                        export const getById = async (req) => (await import(`../packages/${req.params.id}.js`)).default(env.MOCK);
                        """)
                .module("herbs.ts", """
                        import { Hono } from "hono";
                        export default api.public(new Hono().post("/api/herbs/:name/cut", async (c) =>
                          c.json({ name: c.req.param("name"), ...(await c.req.json<{ grams: number }>()) }, 201)));
                        """)
                .start();
    }

    @AfterAll
    static void stop() {
        mock.stop(0);
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " ==> ", quoteCharacter = '~', textBlock = """
            aws4fetch ==> ['PUT /b AWS4-HMAC-SHA256 Credential=id/20240101/eu/s3/aws4_request x']
            axios ==> ['POST /a?q=2 null {"n":1}']
            bcryptjs ==> [true, false]
            date-fns ==> ['1. März 2024']
            dayjs ==> ['1 März']
            handlebars ==> ['&lt;dill&gt;;mint;']
            jose ==> {sub: 'ann'}
            jsonwebtoken ==> ['ann', 'bob']
            ky ==> ['PUT /k null {"n":1}']
            lodash ==> [[[1, 2], [3]], 'sweetBasil', '1!']
            openai ==> ['Hel', 'lo']
            papaparse ==> [{name: 'a,b', n: 2}]
            pdf-lib ==> [1, 'Invoice 7']
            qrcode ==> ['0 0 29 29', 'data:image/png;base64,iVBORw0KGgo']
            resend ==> ['POST /emails Bearer re_key', 'Hi']
            slugify ==> ['creme-brulee-and-co']
            stripe ==> ['POST /v1/customers Bearer sk_test name=Ann', 'evt_1', 'evt_1', 'StripeSignatureVerificationError']
            supabase ==> ['GET /rest/v1/herbs?select=name Bearer key ']
            yaml ==> [{a: [1, 'b']}, 'c: true\\n']
            zod ==> ['days', 'link']
            """)
    void aPackageDoesItsWork(String name, String result) {
        SITE.as("ann").get("/api/run/" + name).expect(200, result);
    }

    @Test
    void aHonoApplicationServesItsModulesSubtree() {
        SITE.anonymous().post("/api/herbs/dill/cut", "{grams: 5}").expect(201, "{name: 'dill', grams: 5}");
    }

    /** Streams a completion to OpenAI's client, and describes any other request. */
    private static void answer(HttpExchange exchange) throws IOException {
        try (exchange) {
            boolean streams = exchange.getRequestURI().getPath().equals("/chat/completions");
            String request = String.join(
                    " ",
                    exchange.getRequestMethod(),
                    exchange.getRequestURI().toString(),
                    exchange.getRequestHeaders().getFirst("Authorization"),
                    new String(exchange.getRequestBody().readAllBytes(), UTF_8));
            String body =
                    streams ? COMPLETION : Json.object().put("request", request).toString();
            exchange.getResponseHeaders().set("Content-Type", streams ? "text/event-stream" : "application/json");
            exchange.sendResponseHeaders(200, 0);
            exchange.getResponseBody().write(body.getBytes(UTF_8));
        }
    }
}
