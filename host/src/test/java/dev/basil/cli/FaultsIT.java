package dev.basil.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The quick form of each fault, against the packaged build in real processes. {@code DurabilityIT} does the killing. */
@Timeout(300)
class FaultsIT {
    private static final Path BENCH = Path.of("../bench/run").toAbsolutePath().normalize();

    @ParameterizedTest
    @ValueSource(strings = {"lose-postgres", "block-sqlite", "overload", "reloads", "soak", "fuzz"})
    void basilComesThrough(String fault, @TempDir Path folder) throws Exception {
        Path report = folder.resolve("report");
        Process run = new ProcessBuilder(BENCH.toString(), "faults", "--quick", fault)
                .redirectErrorStream(true)
                .redirectOutput(report.toFile())
                .start();
        try {
            int status = run.waitFor();
            assertThat(status).as(Files.readString(report)).isZero();
            assertThat(report).content().contains("| " + fault + " |");
        } finally {
            run.destroy();
        }
    }
}
