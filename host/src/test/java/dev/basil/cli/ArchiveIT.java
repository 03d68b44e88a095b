package dev.basil.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.text.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** The archive, unpacked away from the checkout, and the bundle that it builds. */
@Timeout(240)
class ArchiveIT {
    private static final Path ARCHIVE = Path.of("target/basil-0.1.0.tar.gz").toAbsolutePath();
    private static final Pattern BANNER = Pattern.compile("Basil is serving (http://127\\.0\\.0\\.1:\\d+) ");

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
    void theArchiveServesANewSiteAndBundlesIt() throws Exception {
        String basil = folder.resolve("basil-0.1.0/bin/basil").toString();
        Path site = folder.resolve("my site");
        Path bundle = folder.resolve("the bundle");
        run(0, folder, "tar", "-xzf", ARCHIVE.toString());
        run(0, folder, basil, "init", "my site");
        // Regular expressions are a language of their own in GraalJS, which packaging can lose.
        Files.writeString(site.resolve("sites/api/digits.js"), """
                import { api } from "basil";
                export const get = api.public((req) => req.query.text.match(/\\d+/g));
                """);
        Files.writeString(site.resolve("sites/api/digits.test.js"), "");
        Files.writeString(site.resolve(".env"), "PRIVATE=yes");
        serve(site, basil).get("/api/digits?text=a1b22").expect(200, "['1', '22']");
        endProcesses();

        run(0, site, basil, "build", bundle.toString());
        run(0, site, basil, "build", bundle.toString());
        assertThat(List.of(".env", "data", "sites/api/digits.test.js"))
                .allSatisfy(name -> assertThat(bundle.resolve(name)).doesNotExist());
        assertThat(run(1, bundle, "bin/basil", "build", ".")).contains("holds the site or Basil itself");
        Files.writeString(bundle.resolve("shop.db"), "rows");
        assertThat(run(1, site, basil, "build", bundle.toString())).contains("holds files that no build made");
        assertThat(bundle.resolve("shop.db")).hasContent("rows");

        Folders.delete(folder.resolve("basil-0.1.0"));
        Folders.delete(site);
        Client http = serve(bundle, "bin/basil");
        http.get("/api/digits?text=c333").expect(200, "['333']");
        http.get("/api/todos").expect(200, "[]");
        http.get("/docs/swagger-ui.css").expect(200);
    }

    /** Expects the exit code, and gives both streams. */
    private String run(int exit, Path directory, String... command) throws IOException, InterruptedException {
        Process process = launch(directory, command);
        assertThat(process.waitFor()).as("%s", output(process)).isEqualTo(exit);
        return output(process);
    }

    private Client serve(Path directory, String basil) throws IOException, InterruptedException {
        Process server = launch(directory, basil, "serve", "--port", "0");
        Matcher banner = BANNER.matcher("");
        while (!banner.reset(output(server)).find()) {
            assertThat(server.isAlive())
                    .withFailMessage("The server ended with: %s", output(server))
                    .isTrue();
            Thread.sleep(50);
        }
        return new Client(banner.group(1), Map.of());
    }

    private Process launch(Path directory, String... command) throws IOException {
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(folder.resolve(started.size() + ".log").toFile());
        builder.environment().remove("DATABASE_URL");
        builder.environment().put("JWT_SECRET", TestSite.SECRET);
        Process process = builder.start();
        started.add(process);
        return process;
    }

    private String output(Process process) throws IOException {
        return Files.readString(folder.resolve(started.indexOf(process) + ".log"));
    }
}
