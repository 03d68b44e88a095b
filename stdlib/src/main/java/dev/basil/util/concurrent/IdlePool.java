package dev.basil.util.concurrent;

import java.util.Deque;
import java.util.Iterator;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.jspecify.annotations.Nullable;

/** Holds a pool's idle objects. A thread gets back the one that it used last, which its processor may still have in cache. */
public final class IdlePool<T> {
    private static final int MAX_SCANNED = 16;

    private final Deque<Entry<T>> entries = new ConcurrentLinkedDeque<>();

    private record Entry<T>(T value, Thread lastThread) {}

    public void put(T value) {
        entries.push(new Entry<>(value, Thread.currentThread()));
    }

    /** Returns this thread's own object if it is among the latest, else the one that was put last, or null if none is idle. */
    public @Nullable T take() {
        Iterator<Entry<T>> latest = entries.iterator();
        for (int seen = 0; seen < MAX_SCANNED && latest.hasNext(); seen++) {
            Entry<T> entry = latest.next();
            if (entry.lastThread().equals(Thread.currentThread()) && entries.removeFirstOccurrence(entry)) {
                return entry.value();
            }
        }
        Entry<T> last = entries.poll();
        return last == null ? null : last.value();
    }
}
