package dev.basil.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.lang.management.GarbageCollectorMXBean;
import java.lang.management.ManagementFactory;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class HeapTrimmerTest {
    @Test
    void theHeapIsCollectedOnlyWhenItHasGrownAndTheLastCollectionIsLongEnoughAgo() throws IOException {
        Process jvm = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-XX:+UseSerialGC",
                        "-Xmn4m",
                        "-Xms512m",
                        "-cp",
                        System.getProperty("java.class.path"),
                        Scenario.class.getName())
                .redirectError(ProcessBuilder.Redirect.DISCARD)
                .start();

        assertThat(new String(jvm.getInputStream().readAllBytes(), UTF_8).lines())
                .containsExactly(
                        "16 MB of garbage: 0",
                        "32 MB of garbage: 1",
                        "32 MB more, at once: 1",
                        "the same, later: 2",
                        "100 MB in use: 3",
                        "32 MB of garbage beside that: 3",
                        "64 MB of garbage beside that: 4");
    }

    /** Runs in a JVM with the serial collector, and prints the number of full collections after each step. */
    static final class Scenario {
        /** Time moves by one at each reading, so a collection takes 1 and the wait after it 30. */
        private static final AtomicLong TIME = new AtomicLong();

        private static final HeapTrimmer TRIMMER = new HeapTrimmer(TIME::incrementAndGet);

        /** An array that is larger than the young generation goes straight to the old one. */
        static byte[] garbage;

        static byte[] inUse;

        private Scenario() {}

        public static void main(String[] arguments) {
            step("16 MB of garbage", 16, 0);
            step("32 MB of garbage", 16, 0);
            step("32 MB more, at once", 32, 0);
            step("the same, later", 0, 30);
            inUse = new byte[100 << 20];
            step("100 MB in use", 0, 30);
            step("32 MB of garbage beside that", 32, 30);
            step("64 MB of garbage beside that", 32, 30);
        }

        private static void step(String name, int megabytes, long wait) {
            garbage = new byte[megabytes << 20];
            garbage = null;
            TIME.addAndGet(wait);
            TRIMMER.collectIfGrown();
            long collections = ManagementFactory.getGarbageCollectorMXBeans().stream()
                    .filter(collector -> collector.getName().equals("MarkSweepCompact"))
                    .mapToLong(GarbageCollectorMXBean::getCollectionCount)
                    .sum();
            System.out.println(name + ": " + collections);
        }
    }
}
