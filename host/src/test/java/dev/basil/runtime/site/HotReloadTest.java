package dev.basil.runtime.site;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.LockSupport;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class HotReloadTest {
    private static final Duration PATIENCE = Duration.ofSeconds(20);

    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    private static Client http;

    @BeforeAll
    static void start() {
        http = SITE.sql("CREATE TABLE released (yes INTEGER)").start(Mode.DEV).anonymous();
    }

    @Test
    void aModuleFollowsItsFileAsItIsAddedSavedRenamedAndDeleted() throws IOException {
        publish("new/name", 1);
        publish("new/name", 2);

        Path renamed = SITE.home().resolve("sites/api/renamed.js");
        Files.move(SITE.home().resolve("sites/api/new/name.js"), renamed);
        awaitBody(http, "/api/renamed", "2");
        http.get("/api/new/name").expect(404);

        Files.delete(renamed);
        await("the route to go", () -> http.get("/api/renamed").status() == 404);
    }

    @Test
    void aChangeToAnIndirectImportIsPickedUp() {
        SITE.file("sites/lib/inner.js", "export const value = 1;")
                .file("sites/lib/outer.js", "export * from './inner.js';")
                .module(
                        "importer.js",
                        "import { value } from '../lib/outer.js'; export const get = api.public(() => value);");
        awaitBody(http, "/api/importer", "1");

        SITE.file("sites/lib/inner.js", "export const value = 2;");
        awaitBody(http, "/api/importer", "2");
    }

    @Test
    void aMissingImportIsPickedUpOnceItIsWritten() {
        try (CapturedLog log = new CapturedLog()) {
            SITE.module("early.js", "import value from '../lib/late.js'; export const get = api.public(() => value);");
            awaitEvent(log, "ERROR sites/api/early.js");
        } finally {
            SITE.file("sites/lib/late.js", "export default 1;");
        }
        awaitBody(http, "/api/early", "1");
    }

    @Test
    void aBrokenFileIsReportedAndTheLastGoodSiteKeepsServing() {
        publish("fragile", 1);
        try (CapturedLog log = new CapturedLog()) {
            SITE.module("fragile.js", "export const get = api.public(() => 2);\nconst broken = ;");

            assertThat(awaitEvent(log, "ERROR sites/api/fragile.js:2:"))
                    .contains("SyntaxError", "2 | const broken = ;");
            http.get("/api/fragile").expect(200, "1");
            http.get("/health/ready").expect(200);
        } finally {
            publish("fragile", 3);
        }
    }

    @Test
    void noRequestFailsWhileVersionsAreSwapped() throws Exception {
        publish("busy", 0);
        AtomicBoolean done = new AtomicBoolean();
        ExecutorService threads = Executors.newCachedThreadPool();
        Callable<List<Integer>> client = () -> {
            List<Integer> versions = new ArrayList<>();
            boolean last;
            do {
                last = done.get();
                versions.add(http.get("/api/busy").expect(200).json().intValue());
            } while (!last);
            return versions;
        };
        List<Future<List<Integer>>> clients =
                Stream.generate(() -> threads.submit(client)).limit(3).toList();
        try {
            IntStream.rangeClosed(1, 5).forEach(version -> publish("busy", version));
        } finally {
            done.set(true);
            threads.shutdown();
        }
        for (Future<List<Integer>> seen : clients) {
            assertThat(seen.get()).isSorted().endsWith(5);
        }
    }

    @Test
    void aRequestInFlightFinishesOnTheVersionItBeganOn() {
        SITE.module("slow.js", """
                export const get = api.public(() => 1);
                export const post = api.public(() => {
                  console.log("waiting");
                  while (db.query("SELECT * FROM released").length === 0);
                  return ["old"];
                });
                """);
        awaitBody(http, "/api/slow", "1");
        try (CapturedLog log = new CapturedLog()) {
            CompletableFuture<Answer> inFlight = CompletableFuture.supplyAsync(() -> http.send("POST", "/api/slow"));
            awaitEvent(log, "waiting");

            publish("slow", 2);
            SITE.sql("INSERT INTO released VALUES (1)");

            inFlight.join().expect(200, "['old']");
        }
    }

    @Test
    void devStartsOnABrokenSiteAndServesItOnceItIsMended() {
        try (TestSite site = new TestSite(Backend.SQLITE)) {
            Client client =
                    site.module("a.js", "const broken = ;").start(Mode.DEV).anonymous();
            assertThat(client.get("/api/a").expect(503).text()).contains("sites/api/a.js:1");
            client.get("/health/live").expect(200);
            client.get("/health/ready").expect(503);

            site.module("a.js", "export const get = api.public(() => 1);");
            awaitBody(client, "/api/a", "1");
            client.get("/health/ready").expect(200);
        }
    }

    @ParameterizedTest
    @EnumSource(Backend.class)
    void aReloadAddsANewFieldAndKeepsTheRows(Backend backend) {
        String notes = """
                const Notes = schema.table(schema.define("Note", { id: schema.id({ format: "serial" }), %s }), db, "notes");
                export const get = api.public(() => Notes.all());
                export const post = api.public((req) => Notes.insert(req.body));
                """;
        try (TestSite site = new TestSite(backend)) {
            Client client = site.module("notes.js", notes.formatted("a: schema.integer()"))
                    .start(Mode.DEV)
                    .anonymous();
            client.post("/api/notes", "{a: 1}").expect(200, "{id: 1, a: 1}");

            site.module("notes.js", notes.formatted("a: schema.integer(), b: schema.integer()"));
            await(
                    "the new field",
                    () -> client.get("/api/notes").expect(200).json().path(0).has("b"));

            client.post("/api/notes", "{b: 2}").expect(200, "{id: 2, a: null, b: 2}");
        }
    }

    private static void publish(String name, int version) {
        SITE.module(name + ".js", "export const get = api.public(() => " + version + ");");
        awaitBody(http, "/api/" + name, Integer.toString(version));
    }

    private static void awaitBody(Client client, String url, String body) {
        await(url + " to give " + body, () -> client.get(url).text().equals(body));
    }

    private static String awaitEvent(CapturedLog log, String text) {
        await("the log to say " + text, () -> log.events().toString().contains(text));
        return log.events().stream()
                .filter(event -> event.contains(text))
                .findFirst()
                .orElseThrow();
    }

    private static void await(String what, BooleanSupplier happened) {
        Instant deadline = Instant.now().plus(PATIENCE);
        while (!happened.getAsBoolean()) {
            assertThat(Instant.now())
                    .withFailMessage("Gave up waiting for %s", what)
                    .isBefore(deadline);
            LockSupport.parkNanos(Duration.ofMillis(20).toNanos());
        }
    }
}
