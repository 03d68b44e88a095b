package dev.basil.app.cli;

import static dev.basil.testing.Processes.LAUNCHER;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.Eventually;
import dev.basil.testing.Processes;
import dev.basil.util.text.Folders;
import dev.basil.util.text.Json;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The packaged build, run as a user runs it: by the launcher, from another folder. */
@Timeout(180)
class LauncherIT {
    @TempDir
    private Path folder;

    @RegisterExtension
    private final Processes processes = Processes.asAUserWould();

    @Test
    void aNewSiteIsServedWithNothingButItsLogAndASecondServerIsRefusedItsPort() throws Exception {
        processes.run(0, folder, LAUNCHER, "init", ".");
        Processes.Started server = processes.start(folder, LAUNCHER, "serve", "--port", "0");
        String token = processes.run(0, folder, LAUNCHER, "token").strip();
        Client http = server.client();
        http.bearing(token).post("/api/todos", "{title: 'Water the basil'}").expect(200);
        http.get("/api/todos?select=title,done").expect(200, "[{title: 'Water the basil', done: false}]");

        int port = URI.create(server.url()).getPort();
        assertThat(processes.run(1, folder, LAUNCHER, "serve", "--port", String.valueOf(port)))
                .startsWith("basil: Cannot listen on 127.0.0.1:" + port)
                .hasLineCount(1);

        server.process().destroy();
        assertThat(server.expectExit(0).lines().map(Json::parse))
                .allMatch(line -> line.path("level").asText().equals("INFO"))
                .map(line -> line.path("message").asText())
                .contains("Route GET,POST /api/todos");
    }

    /** The build links a runtime wherever a JDK 25 is installed. */
    @Test
    void devSaysWhetherItCompilesScriptsAndNeedsNoHomeToDoSo() throws Exception {
        boolean hasJdk25 = Files.exists(Path.of("target/basil/runtime/bin/java"));
        processes.run(0, folder, LAUNCHER, "init", ".");

        Processes.Started byDefault = processes.start(
                folder,
                "env",
                "-u",
                "XDG_CACHE_HOME",
                "BASIL_JAVA_OPTS=-Duser.home=/dev/null/home",
                LAUNCHER,
                "dev",
                "--port",
                "0");
        byDefault.client().get("/api/todos").expect(200, "[]");
        assertThat(byDefault.output()).contains(hasJdk25 ? "Scripts are compiled" : "Scripts are interpreted");
        Eventually.eventually(() -> assertThat(byDefault.output())
                .contains("sites/api/todos.js", "Make the first admin")
                .doesNotContain("/api/auth/"));
        processes.endAll();

        Processes.Started turnedOff =
                processes.start(folder, "env", "BASIL_COMPILER=off", LAUNCHER, "dev", "--port", "0");
        turnedOff.client().get("/api/todos").expect(200, "[]");
        assertThat(turnedOff.output()).contains("Scripts are interpreted");
    }

    @Test
    void aRuntimeIsPassedOverOnceItsJdkHasChanged() throws Exception {
        Path build = Path.of("target/basil").toAbsolutePath();
        Folders.copy(build.resolve("bin"), folder.resolve("bin"), entry -> true);
        Files.createSymbolicLink(folder.resolve("lib"), build.resolve("lib"));
        Path java = Files.createDirectories(folder.resolve("runtime/bin")).resolve("java");
        Files.writeString(java, "#!/bin/sh\necho the linked runtime").toFile().setExecutable(true);
        Path release = Files.writeString(
                Files.createDirectory(folder.resolve("jdk")).resolve("release"), "JAVA_VERSION=\"25.0.1\"");
        processes.run(
                0, folder, "sh", "-c", "(echo $PWD/jdk; cat jdk/release bin/modules | cksum) >runtime/linked-from");
        assertThat(processes.run(0, folder, "sh", "bin/basil", "--version")).isEqualTo("the linked runtime\n");

        Files.writeString(release, "JAVA_VERSION=\"25.0.2\"");

        assertThat(processes.run(0, folder, "sh", "bin/basil", "--version")).contains("Run: basil warm-up\nbasil 0.");
    }

    @Test
    void aUsersOwnClassSharingFlagReplacesTheCache() throws Exception {
        assertThat(processes.run(0, folder, "env", "BASIL_JAVA_OPTS=-Xshare:off", LAUNCHER, "--version"))
                .startsWith("basil 0.");
    }
}
