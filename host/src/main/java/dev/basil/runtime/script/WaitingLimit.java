package dev.basil.runtime.script;

import dev.basil.util.error.Failure;
import java.util.ArrayDeque;
import java.util.Iterator;
import java.util.Map;
import java.util.Queue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;

/**
 * Bounds how many requests wait in scripts, since each holds memory and perhaps a whole context. One handler may take half
 * of the places, so that a slow service stops only the routes that call it. A handler that is not waiting anywhere is
 * always let in. Past the bound, requests queue here without a thread.
 */
final class WaitingLimit {
    private final int max;
    private final int maxQueued;
    private final Map<String, Integer> counts = new ConcurrentHashMap<>();
    private final Queue<Queued> queue = new ArrayDeque<>();
    private int total;

    private record Queued(String handler, Consumer<Runnable> start) {}

    WaitingLimit(int max, int maxQueued) {
        this.max = max;
        this.maxQueued = maxQueued;
    }

    /**
     * Queues the request if it may not start now, and returns whether it did.
     *
     * @param start is called, and must not block, with the action that frees the place which has been taken for the request
     * @throws Failure 503 if the queue is full
     */
    boolean defer(String handler, Consumer<Runnable> start) {
        if (!counts.containsKey(handler)) {
            return false;
        }
        synchronized (this) {
            if (hasRoom(handler)) {
                return false;
            }
            if (queue.size() >= maxQueued) {
                throw Failure.busy("Too many requests are waiting in scripts (scripts.waiting, limits.queue)");
            }
            return queue.add(new Queued(handler, start));
        }
    }

    /** Takes a place, and returns the action that frees it, which may be run more than once. */
    synchronized Runnable take(String handler) {
        counts.merge(handler, 1, Integer::sum);
        total++;
        AtomicBoolean freed = new AtomicBoolean();
        return () -> {
            if (freed.compareAndSet(false, true)) {
                free(handler);
            }
        };
    }

    private synchronized void free(String handler) {
        counts.computeIfPresent(handler, (key, count) -> count == 1 ? null : count - 1);
        total--;
        for (Iterator<Queued> each = queue.iterator(); each.hasNext(); ) {
            Queued next = each.next();
            if (hasRoom(next.handler())) {
                each.remove();
                next.start().accept(take(next.handler()));
            }
        }
    }

    private boolean hasRoom(String handler) {
        int own = counts.getOrDefault(handler, 0);
        return own == 0 || (total < max && own < (max + 1) / 2);
    }
}
