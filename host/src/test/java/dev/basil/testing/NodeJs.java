package dev.basil.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** Node, and the packages that npm installed at the repository's root. Without them a test fails in CI, and is skipped elsewhere. */
public final class NodeJs {
    private static final Path PACKAGES =
            Path.of("../node_modules").toAbsolutePath().normalize();

    private NodeJs() {}

    /** The folder of an installed package. */
    public static Path library(String name) {
        Path folder = PACKAGES.resolve(name);
        String complaint = name + " is not installed; run npm ci";
        if (!System.getenv().getOrDefault("CI", "").isEmpty()) {
            assertThat(folder).withFailMessage(complaint).isDirectory();
        }
        if (!Files.isDirectory(folder)) {
            System.err.println("[WARNING] A test was skipped: " + complaint);
        }
        assumeTrue(Files.isDirectory(folder), complaint);
        return folder;
    }

    /** The compiler's complaints about a project, without their indented details. */
    public static List<String> tsc(Path project) {
        return run(project.getParent(), library("typescript").resolve("bin/tsc").toString(), "-p", project.toString())
                .lines()
                .filter(line -> !line.startsWith(" "))
                .toList();
    }

    /** What Node prints on both streams. */
    public static String run(Path folder, String... arguments) {
        return TestSite.unchecked(() -> {
            Process node = new ProcessBuilder(Stream.concat(Stream.of("node"), Stream.of(arguments))
                            .toList())
                    .directory(folder.toFile())
                    .redirectErrorStream(true)
                    .start();
            String output = new String(node.getInputStream().readAllBytes(), UTF_8);
            node.waitFor();
            return output;
        });
    }
}
