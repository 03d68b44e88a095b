package dev.basil.http;

import dev.basil.concurrent.Threads;
import java.time.Duration;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/** The threads on which requests run, behind a bounded queue. */
final class Workers implements AutoCloseable {
    private static final Duration DRAIN_TIME = Duration.ofSeconds(30);

    private final ThreadPoolExecutor threads;

    Workers(int count, int queue) {

        threads = new ThreadPoolExecutor(
                count, count, 1, TimeUnit.MINUTES, new LinkedBlockingQueue<>(queue), Threads.daemons("basil-worker"));
    }

    /** False when the queue is full or the server is stopping. */
    boolean offer(Runnable work) {
        try {
            threads.execute(work);
            return true;
        } catch (RejectedExecutionException e) {
            return false;
        }
    }

    @Override
    public void close() {
        Threads.drain(threads, DRAIN_TIME);
    }
}
