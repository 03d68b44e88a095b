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

/** Starts background work. */
public final class Threads {
    private static final Logger LOG = LoggerFactory.getLogger(Threads.class);

    /** Enough for a script to recurse some thousands of calls deep. */
    private static final long STACK_BYTES = 8L << 20;

    private Threads() {}

    /** Work that goes on until it is closed. */
    public interface Running extends AutoCloseable {
        @Override
        void close();
    }

    public static ThreadFactory daemons(String name) {
        AtomicInteger started = new AtomicInteger();
        return work -> {
            Thread thread = new Thread(null, work, name + "-" + started.incrementAndGet(), STACK_BYTES);
            thread.setDaemon(true);
            return thread;
        };
    }

    /** Runs the work again and again, with a pause before each run. */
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

    /** Takes no more work, and waits a while for what there is. */
    public static void drain(ExecutorService threads, Duration patience) {
        threads.shutdown();
        try {
            threads.awaitTermination(patience.toMillis(), TimeUnit.MILLISECONDS);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
    }
}
