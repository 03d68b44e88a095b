package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Calls the site's own routes with the client of {@code node:http}. */
class NodeHttpTest {
    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    @BeforeAll
    static void start() {
        SITE.setting("limits", "{ handler_time: 60s }")
                .module("mock.js", """
                        const pause = () => new Promise((resolve) => setTimeout(resolve, 3000));
                        async function* stalled() { yield "first"; await pause(); }
                        const answers = {
                          echo: async (request) => new Response([request.method, request.headers.get("x-tag"), await request.text()].join()),
                          moved: () => new Response(null, { status: 302, headers: [["location", "/"], ["set-cookie", "a=1"], ["set-cookie", "b=2"]] }),
                          silent: () => pause().then(() => new Response()),
                          stalled: () => new Response(stalled()),
                        };
                        export default api.public({ fetch: (request) => answers[request.url.split("/").pop()](request) });
                        """)
                .module("run.js", """
                        import { once } from "node:events";
                        import http from "node:http";
                        import https from "node:https";
                        import { text } from "node:stream/consumers";
                        const answer = async (request) => (await once(request, "response"))[0];
                        export const post = api.public(async (req) => {
                          const { origin, hostname, port } = new URL(req.request.url);
                          const mock = `${origin}/api/mock`;
                          try { return String(await eval(req.text())); } catch (error) { return `${error.code ?? error.name}: ${error.message}`; }
                        });
                        """)
                .start();
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " ==> ", quoteCharacter = '~', textBlock = """
            new Promise((resolve) => http.get(`${mock}/echo`, resolve)).then(text) ==> GET,,
            const put = http.request({ hostname, port, path: "/api/mock/echo", method: "put", headers: { "Content-Length": 3, "X-Tag": [1, 2] } }); put.write("a"); answer(put.end("é")).then(text) ==> PUT,1, 2,aé
            answer(http.get(`${mock}/moved`)).then((it) => [it.statusCode, it.headers.location, it.headers["set-cookie"].length]) ==> 302,/,2
            const slow = http.get(`${mock}/silent`, { timeout: 20 }); answer(slow.on("timeout", () => slow.destroy())) ==> ECONNRESET: socket hang up
            const cut = http.get(`${mock}/stalled`); answer(cut).then((it) => once(it.on("data", () => cut.destroy()), "end")) ==> ECONNRESET: aborted
            answer(http.get(`${mock}/silent`, { signal: AbortSignal.timeout(20) })) ==> ABORT_ERR: The operation was aborted
            answer(http.request(`${mock}/echo`, { method: "POST" }).end(Buffer.alloc(2 ** 26 + 1))) ==> RangeError: The body of a request is past the limit of 64 MB
            https.get(`${mock}/echo`) ==> TypeError: Protocol "http:" not supported
            http.get(`${mock}/echo`, { agent: new http.Agent({ lookup() {} }) }) ==> Error: A request with its own lookup is not available in Basil
            """)
    void aRequestIsMadeWithFetch(String script, String result) {
        assertThat(SITE.anonymous()
                        .send("POST", "/api/run", "text/plain", script.getBytes(UTF_8))
                        .expect(200)
                        .text())
                .startsWith(result);
    }
}
