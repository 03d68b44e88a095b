package dev.basil.concurrent;

import dev.basil.error.Failure;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Commits on their way to the disk. */
public final class Flush {
    public static final Flush DONE = new Flush().end(null);

    private static final Logger LOG = LoggerFactory.getLogger(Flush.class);

    private final CompletableFuture<Optional<Failure>> outcome = new CompletableFuture<>();

    /** Says that they would now survive a power cut or, with a failure, that they may not. */
    public Flush end(@Nullable Failure failure) {
        outcome.complete(Optional.ofNullable(failure));
        return this;
    }

    public boolean hasEnded() {
        return outcome.isDone();
    }

    /** Waits for the end, and gives the failure if there was one. */
    public Optional<Failure> await() {
        if (!hasEnded()) {
            Workers.aboutToWait();
        }
        return outcome.join();
    }

    /** @throws Failure 503 if the disk does not take them */
    public void confirm() {
        await().ifPresent(failure -> {
            throw failure;
        });
    }

    /** Runs a short action at the end, on the thread that flushed. */
    @SuppressWarnings("FutureReturnValueIgnored")
    public void then(Runnable action) {
        outcome.thenRun(action).exceptionally(thrown -> {
            LOG.error("A write could not be acknowledged", thrown);
            return null;
        });
    }
}
