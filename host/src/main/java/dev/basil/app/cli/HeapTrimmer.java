package dev.basil.app.cli;

import dev.basil.util.concurrent.Threads;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.time.Duration;

/**
 * Keeps the heap near the size of what is in use. The serial collector would let its old generation grow to a quarter of
 * the machine's memory before it collected the garbage there, which compiling and large responses leave.
 */
final class HeapTrimmer {
    private static final Duration PERIOD = Duration.ofSeconds(1);
    private static final long LEAST_GROWTH = 24L << 20;

    /** A collection stops every thread, so there is this many times as long between two. */
    private static final int REST = 30;

    private long notBefore = System.nanoTime();

    static Threads.Running start() {
        return Threads.every(PERIOD, "basil-heap", new HeapTrimmer()::look);
    }

    private void look() {
        long start = System.nanoTime();
        if (start - notBefore > 0
                && ManagementFactory.getMemoryPoolMXBeans().stream().anyMatch(HeapTrimmer::hasGrown)) {
            System.gc();
            notBefore = start + REST * (System.nanoTime() - start);
        }
    }

    private static boolean hasGrown(MemoryPoolMXBean pool) {
        if (!pool.getName().equals("Tenured Gen")) {
            return false;
        }
        long live = pool.getCollectionUsage().getUsed();
        return pool.getUsage().getUsed() - live > Math.max(LEAST_GROWTH, live / 2);
    }
}
