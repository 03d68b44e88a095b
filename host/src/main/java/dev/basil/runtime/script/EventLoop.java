package dev.basil.runtime.script;

import dev.basil.util.concurrent.WorkerPool;
import dev.basil.util.error.ErrorCode;
import java.util.Comparator;
import java.util.HashSet;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Tracks the timers and {@code fetch} calls that one run of a script waits for. The script chooses their ids. */
final class EventLoop {
    private static final int MAX_TIMERS = 10_000;
    private static final int MAX_REQUESTS = 100;

    /** Timers that are due together fire in the order in which they were set. */
    private final Queue<Timer> timers =
            new PriorityQueue<>(Comparator.comparingLong(Timer::due).thenComparingInt(Timer::id));

    private final Set<Integer> requests = new HashSet<>();
    private final BlockingQueue<Event> arrived = new LinkedBlockingQueue<>();
    private final long start = System.nanoTime();
    private int inFlight;

    record Event(int id, String payload) {}

    private record Timer(int id, long due) {}

    void after(int id, long millis) {
        if (timers.size() >= MAX_TIMERS) {
            throw ErrorCode.SITE.failure("More than " + MAX_TIMERS + " timers are set at once");
        }
        timers.add(new Timer(id, elapsed() + TimeUnit.MILLISECONDS.toNanos(millis)));
    }

    /** Starts a request and queues its result as an event. The request's future must not complete exceptionally. */
    @SuppressWarnings("FutureReturnValueIgnored")
    void when(int id, Supplier<CompletableFuture<String>> request) {
        if (inFlight >= MAX_REQUESTS) {
            throw ErrorCode.SITE.failure(
                    "More than " + MAX_REQUESTS + " calls of fetch are open at once; await some first");
        }
        inFlight++;
        requests.add(id);
        request.get().thenAccept(payload -> arrived.add(new Event(id, payload)));
    }

    void forget(int id) {
        timers.removeIf(timer -> timer.id() == id);
        requests.remove(id);
    }

    boolean isEmpty() {
        return timers.isEmpty() && requests.isEmpty();
    }

    /** Waits for the next event. Returns empty if the timeout passes first or the thread is interrupted. */
    Optional<Event> next(long timeoutNanos) {
        Timer first = timers.peek();
        long untilDue = first == null ? Long.MAX_VALUE : first.due() - elapsed();
        WorkerPool.beforeBlocking();
        try {
            Event event = arrived.poll(Math.min(untilDue, timeoutNanos), TimeUnit.NANOSECONDS);
            if (event != null) {
                inFlight--;
                requests.remove(event.id());
                return Optional.of(event);
            }
        } catch (InterruptedException cancelled) {
            return Optional.empty();
        }
        return untilDue <= timeoutNanos ? Optional.of(new Event(timers.remove().id(), "")) : Optional.empty();
    }

    private long elapsed() {
        return System.nanoTime() - start;
    }
}
