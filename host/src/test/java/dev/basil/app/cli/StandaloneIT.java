package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Archives;
import dev.basil.testing.Client;
import dev.basil.testing.NodeJs;
import dev.basil.testing.Processes;
import dev.basil.testing.Programs;
import dev.basil.util.text.Folders;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The standalone archive, unpacked or installed with npm, on a PATH that has no Java. */
@Timeout(300)
class StandaloneIT {
    private static final List<String> PROGRAMS =
            List.of("sh", "cat", "dirname", "getconf", "mkdir", "readlink", "rm", "node", "npm", "npx");

    @TempDir
    private Path folder;

    @RegisterExtension
    private final Processes processes = Processes.asAUserWould();

    private Path programs;

    @BeforeEach
    void makeAPathWithoutJava() throws IOException {
        programs = Files.createDirectory(folder.resolve("programs"));
        for (String name : PROGRAMS) {
            Files.createSymbolicLink(programs.resolve(name), Programs.require(name));
        }
    }

    @Test
    void theArchiveBundlesATemplateThatServesWithTheContainersCommandAndProbes() throws Exception {
        processes.run(0, folder, "tar", "-xzf", Archives.standalone().toString());
        String basil = folder.resolve(Archives.FOLDER + "/bin/basil").toString();
        Path bundle = folder.resolve("the bundle");
        processes.run(0, folder, withoutJava(basil, "init", "--template", "todo", "my site"));
        processes.run(0, folder.resolve("my site"), withoutJava(basil, "build", "--standalone", bundle.toString()));
        Folders.delete(folder.resolve(Archives.FOLDER));

        // The image listens on every address, at a fixed port. A test must do neither.
        String command =
                Files.readString(Path.of("../deploy/Dockerfile")).replaceFirst("(?s).*\\nCMD \\[", "[\"bin/basil\", ");
        String[] words =
                Json.MAPPER.readValue(command.replace("0.0.0.0", "127.0.0.1").replace("8080", "0"), String[].class);
        Processes.Started server = processes.start(bundle, withoutJava(words));
        Client http = server.client();

        assertThat(server.process().info().command()).contains(bundle.toRealPath() + "/runtime/bin/java");
        assertThat(server.output()).contains("Scripts are compiled");
        assertThat(http.get("/").expect(200).text()).contains("<title>Todo</title>");
        assertThat(probes()).hasSize(4).allSatisfy(path -> http.get(path).expect(200));
    }

    @Test
    void npmInstallsTheCommandAndTheTypesAndABundleLeavesThePackageOut() throws Exception {
        Path site = Files.createDirectory(folder.resolve("shop"));
        Files.writeString(site.resolve("package.json"), "{}");
        processes.run(
                0,
                site,
                withoutJava(
                        "npm",
                        "install",
                        "--offline",
                        "--no-audit",
                        "--cache",
                        folder + "/cache",
                        Archives.standalone().toString()));
        assertThat(site.resolve("node_modules/basil/cache/classes.aot")).exists();
        processes.run(0, site, withoutJava("npx", "--no", "basil", "init"));

        assertThat(NodeJs.tsc(site.resolve("jsconfig.json"))).isEmpty();
        Files.writeString(site.resolve("sites/api/_typo.js"), "import { api } from 'basil'; api.pubilc(() => 1);");
        assertThat(NodeJs.tsc(site.resolve("jsconfig.json")))
                .singleElement()
                .asString()
                .contains("'pubilc' does not exist");

        Client http = processes
                .start(site, withoutJava("npx", "--no", "basil", "dev", "--port", "0"))
                .client();
        http.get("/api/hello").expect(200, "{hello: 'world'}");

        processes.run(0, site, withoutJava("npx", "--no", "basil", "build"));
        assertThat(site.resolve("dist/lib/basil.jar")).exists();
        assertThat(site.resolve("dist/node_modules/basil")).doesNotExist();
    }

    private String[] withoutJava(String... command) {
        return Stream.concat(Stream.of("env", "-u", "JAVA_HOME", "PATH=" + programs), Stream.of(command))
                .toArray(String[]::new);
    }

    /** Returns the paths that the Kubernetes manifest and the Compose file ask for. */
    private static List<String> probes() throws IOException {
        String files = Files.readString(Path.of("../deploy/kubernetes.yaml"))
                + Files.readString(Path.of("../deploy/compose.yaml"));
        return Pattern.compile("(?:httpGet: \\{ path: |http://127\\.0\\.0\\.1:8080)([/\\w]+)")
                .matcher(files)
                .results()
                .map(probe -> probe.group(1))
                .toList();
    }
}
