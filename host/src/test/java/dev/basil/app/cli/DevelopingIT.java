package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.Eventually;
import dev.basil.testing.Processes;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.WebSocket;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** The commands that keep running while a site is written. */
class DevelopingIT {
    @RegisterExtension
    final Processes processes = Processes.withoutTheCompiler();

    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    @Test
    void watchedTestsRunAgainAfterEachSaveAndSurviveABrokenSite() throws IOException {
        site.module("herb.js", "export const get = api.public(() => 1);")
                .file("sites/herb.test.js", """
        import { expect, request, test } from "basil/test";
        test("two", async () => expect((await request.get("/api/herb")).body).toBe(2));
        """)
                .run("check");
        Processes.Started watcher = processes.start(site.home(), Processes.LAUNCHER, "test", "--watch");
        Eventually.eventually(
                () -> assertThat(watcher.output()).contains("0 passed, 1 failed", "Waiting for a file to change"));
        site.module("herb.js", "export const get = (");
        Eventually.eventually(() -> assertThat(watcher.output()).contains("SyntaxError"));
        site.module("herb.js", "export const get = api.public(() => 2);");
        Eventually.eventually(() -> assertThat(watcher.output()).contains("1 passed, 0 failed"));
    }

    @Test
    void theInspectorStopsAtADebuggerStatement() throws Exception {
        site.module("herb.js", "export const get = api.public(() => {\n debugger;\n return 1; });")
                .run("check");
        Processes.Started server =
                processes.start(site.home(), Processes.LAUNCHER, "dev", "--port", "0", "--inspect=0");
        Client http = server.client();
        StringBuffer received = new StringBuffer();
        WebSocket debugger = HttpClient.newHttpClient()
                .newWebSocketBuilder()
                .buildAsync(
                        URI.create("ws://" + server.output().replaceFirst("(?s).*?\\?ws=(\\S+).*", "$1")),
                        new WebSocket.Listener() {
                            @Override
                            public CompletionStage<?> onText(WebSocket socket, CharSequence text, boolean last) {
                                received.append(text);
                                socket.request(1);
                                return null;
                            }
                        })
                .join();
        debugger.sendText("{\"id\": 0, \"method\": \"Runtime.enable\"}", true).join();
        debugger.sendText("{\"id\": 1, \"method\": \"Debugger.enable\"}", true).join();
        debugger.sendText("{\"id\": 2, \"method\": \"Runtime.runIfWaitingForDebugger\"}", true)
                .join();
        Eventually.eventually(() -> assertThat(received).contains("herb.js", "\"id\":2"));
        CompletableFuture<Answer> answer = CompletableFuture.supplyAsync(() -> http.get("/api/herb"));
        Eventually.eventually(() -> assertThat(received).contains("Debugger.paused"));
        assertThat(answer).isNotDone();
        debugger.sendText("{\"id\": 3, \"method\": \"Debugger.resume\"}", true).join();
        answer.join().expect(200, "1");
    }
}
