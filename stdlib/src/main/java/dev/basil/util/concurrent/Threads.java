package dev.basil.util.concurrent;

import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Creates daemon threads, runs periodic work on them, and stops them. */
public final class Threads {
    private static final Logger LOG = LoggerFactory.getLogger(Threads.class);

    /** This stack size lets a script recurse some thousands of calls deep. */
    private static final long STACK_BYTES = 8L << 20;

    private Threads() {}

    /** A handle on background work, which continues until the handle is closed. */
    public interface Running extends AutoCloseable {
        @Override
        void close();
    }

    /** Returns a factory of daemon threads that are called {@code name-1}, {@code name-2} and so on. */
    public static ThreadFactory daemons(String name) {
        AtomicInteger started = new AtomicInteger();
        return work -> {
            Thread thread = new Thread(null, work, name + "-" + started.incrementAndGet(), STACK_BYTES);
            thread.setDaemon(true);
            return thread;
        };
    }

    /** Runs the work repeatedly on its own thread, with a pause before each run. A failed run is logged, and the next goes ahead. */
    public static Running every(Duration pause, String name, Runnable work) {
        ScheduledExecutorService thread = Executors.newSingleThreadScheduledExecutor(daemons(name));
        Future<?> runs = thread.scheduleWithFixedDelay(
                () -> {
                    try {
                        work.run();
                    } catch (RuntimeException | OutOfMemoryError e) {
                        LOG.error("{} failed", name, e);
                    }
                },
                pause.toMillis(),
                pause.toMillis(),
                TimeUnit.MILLISECONDS);
        return () -> {
            runs.cancel(false);
            drain(thread, Duration.ofSeconds(30));
        };
    }

    /** Shuts the executor down, and waits up to the timeout for its tasks to finish. */
    public static void drain(ExecutorService threads, Duration timeout) {
        threads.shutdown();
        try {
            threads.awaitTermination(timeout.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
