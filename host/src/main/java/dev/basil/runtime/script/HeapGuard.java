package dev.basil.runtime.script;

import static java.util.stream.Collectors.toMap;

import com.sun.management.ThreadMXBean;
import java.lang.management.ManagementFactory;
import java.lang.management.MemoryPoolMXBean;
import java.lang.management.MemoryType;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * Finds a script that is filling the heap, so that it can be stopped before another thread runs out of memory. GraalJS
 * cannot cap one context's memory, so when the heap is still nearly full after a garbage collection, the running script
 * that has allocated the most is chosen.
 */
final class HeapGuard {
    private static final double NEARLY_FULL = 0.7;
    private static final long SUSPECT_BYTES = Math.min(Runtime.getRuntime().maxMemory() / 8, 256L << 20);
    private static final long MIN_GC_INTERVAL_NANOS = Duration.ofMillis(100).toNanos();

    private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();
    private final List<MemoryPoolMXBean> oldPools = ManagementFactory.getMemoryPoolMXBeans().stream()
            .filter(pool -> pool.getType() == MemoryType.HEAP && pool.isUsageThresholdSupported())
            .toList();

    /** The number of bytes that each turn's thread had already allocated when the turn was first seen. */
    private Map<ScriptContext.Turn, Long> baselines = Map.of();

    private long collectedAt = System.nanoTime();

    /** Returns the turn that should be stopped, or empty if there is none. */
    Optional<ScriptContext.Turn> culprit(List<ScriptContext.Turn> running) {
        Map<ScriptContext.Turn, Long> known = baselines;
        baselines = running.stream().collect(toMap(turn -> turn, turn -> known.getOrDefault(turn, allocated(turn))));
        Map<ScriptContext.Turn, Long> grown = running.stream()
                .collect(toMap(
                        turn -> turn,
                        turn -> turn.run().allocatedBytes.get() + allocated(turn) - baselines.getOrDefault(turn, 0L)));
        return grown.entrySet().stream()
                .max(Map.Entry.comparingByValue())
                .filter(largest -> largest.getValue() > SUSPECT_BYTES && staysFull())
                .map(Map.Entry::getKey);
    }

    static long allocatedByThisThread() {
        return THREADS.getCurrentThreadAllocatedBytes();
    }

    private boolean staysFull() {
        if (!isNearlyFull() || System.nanoTime() - collectedAt < MIN_GC_INTERVAL_NANOS) {
            return false;
        }
        System.gc();
        collectedAt = System.nanoTime();
        return isNearlyFull();
    }

    private boolean isNearlyFull() {
        return oldPools.stream()
                .map(MemoryPoolMXBean::getUsage)
                .anyMatch(usage -> usage.getMax() > 0 && usage.getUsed() > NEARLY_FULL * usage.getMax());
    }

    private long allocated(ScriptContext.Turn turn) {
        return THREADS.getThreadAllocatedBytes(turn.thread());
    }
}
