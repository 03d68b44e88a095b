package dev.basil.util.concurrent;

import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** Commits on their way to the disk. */
public final class Flush {
    public static final Flush DONE = new Flush().end(null);

    private final List<Runnable> waiting = new ArrayList<>();
    private volatile boolean ended;
    private @Nullable Failure failure;

    /** Says that they would now survive a power cut or, with a failure, that they may not. */
    public Flush end(@Nullable Failure outcome) {
        synchronized (this) {
            failure = outcome;
            ended = true;
            notifyAll();
        }
        waiting.forEach(Flush::run);
        waiting.clear();
        return this;
    }

    public boolean hasEnded() {
        return ended;
    }

    /** Waits for the end, and gives the failure if there was one. */
    public Optional<Failure> await() {
        if (!ended) {
            WorkerPool.beforeBlocking();
            awaitEnd();
        }
        return Optional.ofNullable(failure);
    }

    /** @throws Failure 503 if the disk does not take them */
    public void confirm() {
        await().ifPresent(refusal -> {
            throw refusal;
        });
    }

    /** Runs a short action on the thread that flushes, or at once if that has ended. */
    public void then(Runnable action) {
        synchronized (this) {
            if (!ended) {
                waiting.add(action);
                return;
            }
        }
        action.run();
    }

    /** The commits stand whatever becomes of their writer, so an interrupt does not end the wait. */
    private synchronized void awaitEnd() {
        boolean interrupted = false;
        while (!ended) {
            try {
                wait();
            } catch (InterruptedException e) {
                interrupted = true;
            }
        }
        if (interrupted) {
            Thread.currentThread().interrupt();
        }
    }

    private static void run(Runnable action) {
        try {
            action.run();
        } catch (RuntimeException | Error e) {
            LoggerFactory.getLogger(Flush.class).error("A write could not be acknowledged", e);
        }
    }
}
