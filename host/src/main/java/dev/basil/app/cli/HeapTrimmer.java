package dev.basil.app.cli;

import dev.basil.util.concurrent.Threads;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.time.Duration;
import java.util.function.LongSupplier;

/**
 * Keeps the heap near the size of the live data, by asking for a full collection when the old generation has grown.
 *
 * <p>The serial collector would let that generation grow to a quarter of the machine's memory before it collected the
 * garbage that compiling and large responses leave there. The JVM's free-ratio flags act only after a full collection, and
 * only G1, which itself takes more memory, can collect periodically. Under any other collector this class does nothing.
 */
final class HeapTrimmer {
    private static final Duration CHECK_INTERVAL = Duration.ofSeconds(1);
    private static final long MIN_GROWTH_BYTES = 24L << 20;

    /** A collection stops every thread, so the next one waits for this many times as long as the last one took. */
    private static final int BACKOFF_FACTOR = 30;

    private final LongSupplier nanoTime;
    private long notBefore;

    HeapTrimmer(LongSupplier nanoTime) {
        this.nanoTime = nanoTime;
        this.notBefore = nanoTime.getAsLong();
    }

    static Threads.Running start() {
        return Threads.every(CHECK_INTERVAL, "basil-heap", new HeapTrimmer(System::nanoTime)::collectIfGrown);
    }

    void collectIfGrown() {
        long start = nanoTime.getAsLong();
        if (start - notBefore > 0
                && ManagementFactory.getMemoryPoolMXBeans().stream().anyMatch(HeapTrimmer::isGrownOldGeneration)) {
            System.gc();
            notBefore = start + BACKOFF_FACTOR * (nanoTime.getAsLong() - start);
        }
    }

    private static boolean isGrownOldGeneration(MemoryPoolMXBean pool) {
        if (!pool.getName().equals("Tenured Gen")) {
            return false;
        }
        long live = pool.getCollectionUsage().getUsed();
        return pool.getUsage().getUsed() - live > Math.max(MIN_GROWTH_BYTES, live / 2);
    }
}
