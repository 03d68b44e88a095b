package dev.basil.examples;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;

/** Runs the example's Node script, which holds the assertions. */
class SupabaseTest extends OnBothDatabases {
    private static final Path LIBRARY = Path.of("../node_modules/@supabase/supabase-js");

    @Override
    protected void prepare(TestSite site) {
        site.copy("examples/supabase");
    }

    @Test
    void supabaseJsGetsTheAnswersItExpects() throws IOException, InterruptedException {
        require(hasNode(), "Node is not installed");
        require(Files.isDirectory(LIBRARY), "supabase-js is not installed; run npm ci");

        Path output = site.home().resolve("client.log");
        ProcessBuilder command = new ProcessBuilder("node", "../examples/supabase/client.js")
                .redirectErrorStream(true)
                .redirectOutput(output.toFile());
        command.environment().put("BASIL_URL", site.url());
        command.environment().put("ANON_KEY", token("anon"));
        Process node = command.start();
        if (!node.waitFor(2, TimeUnit.MINUTES)) {
            node.destroyForcibly();
        }

        assertThat(node.waitFor()).as("%s", Files.readString(output)).isZero();
        assertThat(Files.readString(output)).contains("Every answer was as expected.");
    }

    private String token(String role) {
        return site.run("token", "--role", role).out().strip();
    }

    /** What is missing fails the test in CI, and elsewhere skips it with a warning. */
    private static void require(boolean present, String complaint) {
        if (!System.getenv().getOrDefault("CI", "").isEmpty()) {
            assertThat(present).withFailMessage(complaint).isTrue();
        }
        if (!present) {
            System.err.println("[WARNING] The supabase-js example was skipped: " + complaint);
        }
        assumeTrue(present, complaint);
    }

    private static boolean hasNode() throws InterruptedException {
        try {
            return new ProcessBuilder("node", "--version").start().waitFor() == 0;
        } catch (IOException missing) {
            return false;
        }
    }
}
