package dev.basil.testing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Starts real processes, and ends them after each test. */
public final class Processes implements AfterEachCallback {
    public static final String LAUNCHER =
            Path.of("../basil").toAbsolutePath().normalize().toString();

    private static final Pattern BANNER = Pattern.compile("Basil is serving (http://127\\.0\\.0\\.1:\\d+) ");

    /** The JVM announces the first three, and the last would send a site to somebody's own database. */
    static final Set<String> NOT_INHERITED =
            Set.of("JAVA_TOOL_OPTIONS", "JDK_JAVA_OPTIONS", "_JAVA_OPTIONS", "DATABASE_URL");

    private final Map<String, String> environment;
    private final List<Started> started = new ArrayList<>();

    /** The launcher replaces itself with Java, so a server's process is the server itself. */
    public record Started(Process process, Path log) {
        /** Both streams, as a terminal would show them. */
        public String output() {
            return TestSite.unchecked(() -> Files.readString(log));
        }

        /** Waits for it to end with this code, and gives its output. */
        public String expectExit(int code) throws InterruptedException {
            int exit = process.waitFor();
            assertThat(exit).as("%s", output()).isEqualTo(code);
            return output();
        }

        /** Waits for a server to say where it listens. */
        public String url() throws InterruptedException {
            Matcher banner = BANNER.matcher("");
            while (!banner.reset(output()).find()) {
                assertThat(process.isAlive())
                        .withFailMessage("The server ended with: %s", output())
                        .isTrue();
                Thread.sleep(50);
            }
            return banner.group(1);
        }

        public Client client() throws InterruptedException {
            return new Client(url(), Map.of());
        }
    }

    private Processes(Map<String, String> environment) {
        this.environment = environment;
    }

    public static Processes asAUserWould() {
        return new Processes(Map.of());
    }

    /** Servers start sooner so. */
    public static Processes withoutTheCompiler() {
        return new Processes(Map.of("BASIL_COMPILER", "off"));
    }

    public Started start(Path directory, String... command) throws IOException {
        Path log = Files.createTempFile("basil", ".log");
        ProcessBuilder builder = new ProcessBuilder(command)
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(log.toFile());
        builder.environment().keySet().removeAll(NOT_INHERITED);
        builder.environment().putAll(environment);
        builder.environment().put("JWT_SECRET", TestSite.SECRET);
        Started process = new Started(builder.start(), log);
        started.add(process);
        return process;
    }

    /** Runs a command that must end with this code, and gives its output. */
    public String run(int exit, Path directory, String... command) throws IOException, InterruptedException {
        return start(directory, command).expectExit(exit);
    }

    public void endAll() throws IOException, InterruptedException {
        for (Started each : started) {
            each.process().descendants().forEach(ProcessHandle::destroyForcibly);
            each.process().destroyForcibly().waitFor();
            Files.delete(each.log());
        }
        started.clear();
    }

    @Override
    public void afterEach(ExtensionContext context) throws IOException, InterruptedException {
        endAll();
    }
}
