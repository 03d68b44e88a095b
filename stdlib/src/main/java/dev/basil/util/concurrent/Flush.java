package dev.basil.util.concurrent;

import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/** The pending result of flushing commits to the disk. Writers wait for it before they acknowledge a write. */
public final class Flush {
    public static final Flush DONE = new Flush().end(null);

    private final List<Runnable> callbacks = new ArrayList<>();
    private volatile boolean ended;
    private @Nullable Failure failure;

    /** Records the result. Null means that the commits would now survive a power cut, and a failure that they may not. */
    public Flush end(@Nullable Failure outcome) {
        synchronized (this) {
            failure = outcome;
            ended = true;
            notifyAll();
        }
        callbacks.forEach(Flush::runLogged);
        callbacks.clear();
        return this;
    }

    public boolean hasEnded() {
        return ended;
    }

    /** Waits until the flush has ended, and returns its failure if there was one. */
    public Optional<Failure> await() {
        if (!ended) {
            WorkerPool.beforeBlocking();
            awaitEnd();
        }
        return Optional.ofNullable(failure);
    }

    /**
     * Waits until the commits are on the disk.
     *
     * @throws Failure 503 if the flush failed
     */
    public void confirm() {
        await().ifPresent(refusal -> {
            throw refusal;
        });
    }

    /** Runs the action when the flush ends, or at once if it has. It may run on the flushing thread, so it must be short. */
    public void then(Runnable action) {
        synchronized (this) {
            if (!ended) {
                callbacks.add(action);
                return;
            }
        }
        action.run();
    }

    /** An interrupt does not end the wait, because it would not undo the commits. */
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

    private static void runLogged(Runnable action) {
        try {
            action.run();
        } catch (RuntimeException | Error e) {
            LoggerFactory.getLogger(Flush.class).error("A write could not be acknowledged", e);
        }
    }
}
