package dev.basil.db.sqlite;

import static java.util.Objects.requireNonNull;

import dev.basil.util.concurrent.Flush;
import dev.basil.util.concurrent.Threads;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes commits durable in groups. SQLite writes a commit to its write-ahead log without a flush, and admits the next
 * writer. This class then flushes the log outside the write lock, and one flush covers every commit made before it
 * began.
 */
final class WalFlusher {
    private static final Duration DRAIN_TIME = Duration.ofSeconds(30);

    private final Path log;
    private final BooleanSupplier checkpoint;
    private final ExecutorService thread = Executors.newSingleThreadExecutor(Threads.daemons("basil-flush"));

    /** The flush that has been asked for and has not begun. */
    private @Nullable Flush next;

    /**
     * The operating system reports a failed flush once and may never write those pages, so a later flush of that log
     * proves nothing.
     */
    private boolean flushFailed;

    /** {@code checkpoint} moves the whole log into the database and empties it, and returns false if it could not. */
    WalFlusher(Path log, BooleanSupplier checkpoint) {
        this.checkpoint = checkpoint;
        this.log = log;
    }

    /** Returns a flush that covers every commit so far. */
    synchronized Flush request() {
        if (thread.isShutdown()) {
            return new Flush().end(unconfirmed("the database has been closed"));
        }
        if (next == null) {
            // The task is queued first, so that if queueing fails, no later caller waits for a flush that will never
            // run.
            Flush queued = new Flush();
            thread.execute(this::runNextFlush);
            next = queued;
        }
        return next;
    }

    /** Waits for any requested flush to end, and refuses later requests. */
    void close() {
        synchronized (this) {
            thread.shutdown();
        }
        Threads.drain(thread, DRAIN_TIME);
    }

    private synchronized Flush takeNext() {
        Flush begun = requireNonNull(next);
        next = null;
        return begun;
    }

    private void runNextFlush() {
        Flush begun = takeNext();
        try {
            if (flushFailed) {
                repair();
            } else {
                flush();
            }
            begun.end(null);
        } catch (RuntimeException | Error e) {
            begun.end(e instanceof Failure failure ? failure : unconfirmed(e.toString()));
        }
    }

    /** Closing a file releases the process's locks on it. That is safe here, since SQLite keeps no lock on its log. */
    private void flush() {
        try (FileChannel file = FileChannel.open(log, StandardOpenOption.WRITE)) {
            file.force(false);
        } catch (NoSuchFileException checkpointed) {
            // SQLite removes its log only once all of it is safe in the database.
            return;
        } catch (IOException e) {
            flushFailed = true;
            throw unconfirmed(e.getMessage());
        }
    }

    private void repair() {
        if (!checkpoint.getAsBoolean()) {
            throw unconfirmed("an earlier flush failed");
        }
        flushFailed = false;
    }

    private static Failure unconfirmed(@Nullable String cause) {
        return ErrorCode.UNAVAILABLE.failure("The disk did not confirm the write, which may or may not last: " + cause);
    }
}
