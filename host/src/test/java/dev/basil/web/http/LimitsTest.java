package dev.basil.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.util.concurrent.CompletionService;
import java.util.concurrent.ExecutorCompletionService;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class LimitsTest {
    private static final String TOO_LARGE = "The body is larger than 1024 bytes (limits.body)";

    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    private static Client http;

    @BeforeAll
    static void start() {
        SITE.setting("limits", "{ body: 1KB, upload: 4KB, workers: 1, queue: 1, handler_time: 30s }")
                .sql("CREATE TABLE released (yes INTEGER)")
                .module("size.js", """
                        export const get = api.public((req) => req.query.q.length);
                        export const post = api.public((req) => req.bytes().length);
                        """)
                .module("hold.js", """
                        export const get = api.public(() => {
                          console.log("holding");
                          while (db.query("SELECT * FROM released").length === 0);
                        });
                        """);
        http = SITE.start().anonymous();
    }

    @Test
    void aBodyPastTheLimitIs413() {
        http.send("POST", "/api/size", "text/plain", new byte[1024]).expect(200, "1024");
        http.send("POST", "/api/size", "text/plain", new byte[1025]).expectError(413, TOO_LARGE);
    }

    @Test
    void aClientThatIsStillSendingGetsTheRefusal() {
        http.send("POST", "/api/size", "text/plain", new byte[20 << 20]).expectError(413, TOO_LARGE);
        http.get("/api/size?q=a").expect(200, "1");
    }

    @Test
    void aBodyOfUnstatedLengthIsHeldToTheSameLimit() throws Exception {
        chunked(1024).expect(200, "1024");
        chunked(1025).expectError(413, TOO_LARGE);
        chunked(1 << 20).expectError(413, TOO_LARGE);
    }

    @Test
    void aBodyThatIsAnnouncedTooLargeIsRefusedBeforeItIsSent() throws IOException {
        assertThat(statusLineAfterAnnouncing(1025)).startsWith("HTTP/1.1 413");
        assertThat(statusLineAfterAnnouncing(3L << 30)).startsWith("HTTP/1.1 413");
        assertThat(statusLineAfterAnnouncing(1024)).startsWith("HTTP/1.1 100");
    }

    @Test
    void anUploadHasALimitOfItsOwn() {
        upload(3000).expect(200);
        upload(5000).expectError(413, "The body is larger than 4096 bytes (limits.upload)");
    }

    @Test
    void aUrlPast64KbIs414() {
        http.get("/api/size?q=" + "a".repeat(65_000)).expect(200, "65000");
        http.get("/api/size?q=" + "a".repeat(66_000))
                .expectError(414, "The URL is longer than 65536 bytes (limits.url)");
        http.get("/api/" + "a".repeat(300_000)).expect(414);
    }

    @Test
    void jsonNestedPast64Is400() {
        http.post("/api/size", "[".repeat(64) + "]".repeat(64)).expect(200);
        http.post("/api/size", "[".repeat(65) + "]".repeat(65))
                .expectError(400, "The JSON is nested more than 64 deep (limits.json_depth)");
    }

    @Test
    void bracketsInsideAStringAreNotNesting() {
        http.post("/api/size", "['\\\\', '\"" + "[{".repeat(70) + "']").expect(200);
    }

    @Test
    void aFullQueueIs503AndTheRequestsInItAreStillServed() throws Exception {
        ExecutorService clients = Executors.newCachedThreadPool();
        CompletionService<Answer> answers = new ExecutorCompletionService<>(clients);
        try (CapturedLog log = new CapturedLog()) {
            answers.submit(() -> http.get("/api/hold"));
            while (!log.events().contains("INFO sites/api/hold.js:2 holding")) {
                Thread.sleep(10);
            }
            answers.submit(() -> http.get("/api/hold"));
            answers.submit(() -> http.get("/api/hold"));

            answers.take()
                    .get()
                    .expectError(503, "Too many requests are waiting (limits.queue)")
                    .expectHeader("Retry-After", "1");
        } finally {
            SITE.sql("INSERT INTO released VALUES (1)");
            clients.shutdown();
        }
        answers.take().get().expect(204);
        answers.take().get().expect(204);
    }

    private static Answer upload(int size) {
        String body = "--edge\r\nContent-Disposition: form-data; name=f; filename=f\r\n\r\n%s\r\n--edge--\r\n"
                .formatted("a".repeat(size));
        return http.send("POST", "/api/size", "multipart/form-data; boundary=edge", body.getBytes(UTF_8));
    }

    private static Answer chunked(int size) throws IOException, InterruptedException {
        HttpRequest request = HttpRequest.newBuilder(URI.create(SITE.url() + "/api/size"))
                .version(HttpClient.Version.HTTP_1_1)
                .POST(HttpRequest.BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(new byte[size])))
                .build();
        return new Answer(
                size + " bytes in chunks",
                HttpClient.newHttpClient().send(request, HttpResponse.BodyHandlers.ofByteArray()));
    }

    private static String statusLineAfterAnnouncing(long size) throws IOException {
        URI server = URI.create(SITE.url());
        try (Socket socket = new Socket(server.getHost(), server.getPort())) {
            socket.setSoTimeout(20_000);
            socket.getOutputStream()
                    .write(
                            "POST /api/size HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: %d\r\n\r\n"
                                    .formatted(size)
                                    .getBytes(UTF_8));
            return new BufferedReader(new InputStreamReader(socket.getInputStream(), UTF_8)).readLine();
        }
    }
}
