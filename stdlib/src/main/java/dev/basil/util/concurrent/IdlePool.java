package dev.basil.util.concurrent;

import java.util.Deque;
import java.util.Iterator;
import java.util.concurrent.ConcurrentLinkedDeque;
import org.jspecify.annotations.Nullable;

/** The idle things of a pool. A thread gets back the one that it used last, which its processor still has in cache. */
public final class IdlePool<T> {
    private static final int LOOKED_AT = 16;

    private final Deque<Item<T>> items = new ConcurrentLinkedDeque<>();

    private record Item<T>(T thing, Thread user) {}

    public void put(T thing) {
        items.push(new Item<>(thing, Thread.currentThread()));
    }

    /** This thread's own if it is near the top, or else the one that was put last. Null if there is none. */
    public @Nullable T take() {
        Iterator<Item<T>> latest = items.iterator();
        for (int seen = 0; seen < LOOKED_AT && latest.hasNext(); seen++) {
            Item<T> item = latest.next();
            if (item.user().equals(Thread.currentThread()) && items.removeFirstOccurrence(item)) {
                return item.thing();
            }
        }
        Item<T> last = items.poll();
        return last == null ? null : last.thing();
    }
}
