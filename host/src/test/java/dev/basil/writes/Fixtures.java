package dev.basil.writes;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.URLEncoder;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** What the tests of writing share. */
final class Fixtures {
    private Fixtures() {}

    static String resource(String name) {
        try (InputStream text = Fixtures.class.getResourceAsStream("/writes/" + name)) {
            return new String(text.readAllBytes(), UTF_8);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    /** Serves a table that _tables.js exports as a resource of this name. */
    static void serve(TestSite site, String name, String table, String options) {
        site.module(
                name + ".js",
                "import * as tables from './_tables.js'; export default api.resource(tables.%s, { %s });"
                        .formatted(table, options));
    }

    /** Writes /api/run, which evaluates a script among these exports of _tables.js. */
    static void serveScripts(TestSite site, String exports) {
        site.file("sites/api/run.js", """
                import { api, db, op } from "basil";
                import { %s } from "./_tables.js";
                export const post = api.public((req) => eval(req.query.script));
                """.formatted(exports));
    }

    static Answer evaluate(Client client, String script) {
        return evaluate(client, script, "{}");
    }

    /** The script finds the JSON in req.body. */
    static Answer evaluate(Client client, String script, String body) {
        Answer answer = client.post("/api/run?script=" + URLEncoder.encode(script, UTF_8), body);
        return new Answer(script, answer.response());
    }

    static Answer sendText(Client client, String method, String url, String type, String body) {
        return client.send(method, url, type, body.getBytes(UTF_8));
    }

    /** A JSON array of the rows numbered 1 to {@code count}. */
    static String many(int count, IntFunction<String> row) {
        return IntStream.rangeClosed(1, count).mapToObj(row).collect(joining(",", "[", "]"));
    }

    /** Sends the requests numbered 1 to {@code count} together, each from a thread of its own. */
    static List<Answer> atOnce(int count, IntFunction<Answer> request) {
        ExecutorService threads = Executors.newFixedThreadPool(count);
        try {
            List<CompletableFuture<Answer>> sent = IntStream.rangeClosed(1, count)
                    .mapToObj(i -> CompletableFuture.supplyAsync(() -> request.apply(i), threads))
                    .toList();
            return sent.stream().map(CompletableFuture::join).toList();
        } finally {
            threads.shutdown();
        }
    }

    /** Expects PostgREST's form of an error, with this code. */
    static Answer expectCode(Answer answer, int status, String code) {
        return answer.expect(status).expectAt("/code", Json.quote(code));
    }
}
