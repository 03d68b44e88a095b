package dev.basil.runtime.script;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestFactory;

class WebGlobalsTest {
    private static final String PRELUDE = """
            const u = (...given) => { const url = new URL(...given); return [url.href, url.origin, url.host, url.pathname].join(" "); };
            const set = (href, part, value) => Object.assign(new URL(href), { [part]: value }).href;
            const utf8 = (text) => new TextEncoder().encode(text);
            const hex = (bytes) => Array.from(new Uint8Array(bytes), (byte) => byte.toString(16).padStart(2, "0")).join("");
            const key = (secret, hash = "SHA-256", uses = ["sign", "verify"]) =>
              crypto.subtle.importKey("raw", utf8(secret), { name: "HMAC", hash }, false, uses);
            const { subtle } = crypto;
            const bytes = (base64) => Uint8Array.from(atob(base64), (character) => character.charCodeAt(0));
            const sum = async (data) => hex(await subtle.digest("SHA-256", data)).slice(0, 16);
            const aes = (name, uses = ["encrypt", "decrypt"]) => subtle.importKey("raw", utf8("0123456789abcdef"), name, true, uses);
            const streamOf = (...chunks) => new ReadableStream({ start(c) { chunks.forEach((chunk) => c.enqueue(chunk)); c.close(); } });
            const chunksOf = async (stream) => { const all = []; for await (const chunk of stream) all.push(chunk); return all; };
            const through = (bytes, ...steps) => new Response(steps.reduce((s, step) => s.pipeThrough(step), streamOf(...bytes)));
            export const get = () => Promise.all(cases.map((work) => work().then(JSON.stringify, (error) => `throws ${error.name}`)));
            """;

    @TestFactory
    Stream<DynamicTest> anExpressionGivesWhatItGivesInNode() throws IOException {
        return casesIn("web.txt");
    }

    @TestFactory
    Stream<DynamicTest> webCryptoAgreesWithNode() throws IOException {
        return casesIn("crypto.txt");
    }

    @TestFactory
    Stream<DynamicTest> aUrlPatternMatchesAsTheStandardSays() throws IOException {
        return casesIn("url-pattern.txt");
    }

    @Test
    void capturingListenersComeFirstAndADomExceptionIsClonedAsTheStandardsSay() {
        try (TestSite site = new TestSite(Backend.SQLITE)) {
            site.file("sites/api/standard.js", """
                    const target = new EventTarget(), heard = [];
                    target.addEventListener("a", (event) => heard.push(event.returnValue));
                    target.addEventListener("a", (event) => event.preventDefault(), true);
                    target.dispatchEvent(new Event("a", { cancelable: true }));
                    export const get = () => [...heard, structuredClone(new DOMException("no", "AbortError")).name];
                    """);

            site.start().as("ann").get("/api/standard").expect(200, "[false, 'AbortError']");
        }
    }

    @Test
    void cryptographyThatWouldHoldAThreadForMinutesIsRefused() {
        try (TestSite site = new TestSite(Backend.SQLITE)) {
            site.file("sites/api/slow.js", """
                    const password = await crypto.subtle.importKey("raw", Uint8Array.of(1), "PBKDF2", false, ["deriveBits"]);
                    const rsa = { name: "RSA-PSS", hash: "SHA-256", modulusLength: 16384, publicExponent: Uint8Array.of(3) };
                    export const get = () => Promise.all([
                      crypto.subtle.deriveBits({ name: "PBKDF2", hash: "SHA-256", salt: Uint8Array.of(1), iterations: 4e9 }, password, 512),
                      crypto.subtle.generateKey(rsa, false, ["sign"]),
                    ].map((promise) => promise.catch(String)));
                    """);
            site.start().as("ann").get("/api/slow").expect(200, """
                    ['OperationError: Cannot derive: for this length, the iterations are from 1 to 2500000',
                     'OperationError: Cannot generate: a new RSA key has at most 4096 bits']""");
        }
    }

    private static Stream<DynamicTest> casesIn(String file) throws IOException {
        List<String[]> cases = Files.readAllLines(Path.of("src/test/resources/script", file)).stream()
                .skip(1)
                .map(line -> line.split(" ==> "))
                .toList();
        String functions = cases.stream().map(one -> "async () => " + one[0]).collect(joining(",\n"));
        try (TestSite site = new TestSite(Backend.SQLITE)) {
            site.file("sites/api/cases.js", PRELUDE + "const cases = [" + functions + "];");
            JsonNode answers =
                    site.start().as("ann").get("/api/cases").expect(200).json();
            return IntStream.range(0, cases.size())
                    .mapToObj(i -> DynamicTest.dynamicTest(
                            cases.get(i)[0],
                            () -> assertThat(answers.path(i).asText())
                                    .as(cases.get(i)[0])
                                    .isEqualTo(cases.get(i)[1])));
        }
    }
}
