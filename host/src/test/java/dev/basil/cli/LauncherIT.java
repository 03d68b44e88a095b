package dev.basil.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The packaged build, run as a user runs it: by the launcher, from another folder. */
@Timeout(180)
class LauncherIT {
    private static final Path LAUNCHER = Path.of("../basil").toAbsolutePath().normalize();
    private static final Pattern BANNER = Pattern.compile("Basil is serving (http://127\\.0\\.0\\.1:(\\d+)) .*\n");

    private final List<Process> started = new ArrayList<>();

    @TempDir
    private Path folder;

    @AfterEach
    void endProcesses() throws InterruptedException {
        for (Process process : started) {
            process.destroyForcibly().waitFor();
        }
    }

    @Test
    void aNewSiteIsServedQuietlyAndASecondServerIsRefusedItsPort() throws Exception {
        assertThat(launch("init", ".").waitFor()).isZero();
        // Regular expressions are a language of their own in GraalJS, which packaging can lose.
        Files.writeString(folder.resolve("sites/api/digits.js"), """
                import { api } from "basil";
                export const get = api.public((req) => req.query.text.match(/\\d+/g));
                """);

        Process server = launch("serve", "--port", "0");
        Matcher banner = awaitBanner(server);
        Client http = new Client(banner.group(1), Map.of());
        http.get("/api/digits?text=a1b22").expect(200, "['1', '22']");
        http.bearing(token()).post("/api/todos", "{title: 'Water the basil'}").expect(200);
        http.get("/api/todos?select=title,done").expect(200, "[{title: 'Water the basil', done: false}]");

        Process second = launch("serve", "--port", banner.group(2));
        assertThat(second.waitFor()).isOne();
        assertThat(output(second))
                .startsWith("basil: Cannot listen on 127.0.0.1:" + banner.group(2))
                .hasLineCount(1);

        server.destroy();
        server.waitFor();
        assertThat(output(server)).startsWith(banner.group()).contains("sites/api/todos.js");
        assertThat(output(server).lines().skip(1)).allMatch(line -> line.matches("[A-Z]+ +/.*"), "a route");
    }

    private String token() throws IOException, InterruptedException {
        Process token = launch("token");
        assertThat(token.waitFor()).isZero();
        return output(token).strip();
    }

    private Process launch(String... arguments) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(Stream.concat(Stream.of(LAUNCHER.toString()), Stream.of(arguments))
                        .toList())
                .directory(folder.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve(started.size() + ".log").toFile());
        // The JVM announces the first three, and the last would send the starter site to somebody's own database.
        builder.environment()
                .keySet()
                .removeAll(Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "DATABASE_URL"));
        builder.environment().put("JWT_SECRET", TestSite.SECRET);
        Process process = builder.start();
        started.add(process);
        return process;
    }

    private Matcher awaitBanner(Process server) throws IOException, InterruptedException {
        Matcher banner = BANNER.matcher("");
        while (!banner.reset(output(server)).find()) {
            assertThat(server.isAlive())
                    .withFailMessage("The server ended with: %s", output(server))
                    .isTrue();
            Thread.sleep(50);
        }
        return banner;
    }

    /** Both streams, as a terminal would show them. */
    private String output(Process process) throws IOException {
        return Files.readString(folder.resolve(started.indexOf(process) + ".log"));
    }
}
