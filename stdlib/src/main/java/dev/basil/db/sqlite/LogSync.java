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
 * Makes commits durable together. SQLite writes a commit to its log and lets the next writer in; here, outside the write
 * lock, one flush of that log then serves every commit that came before it began.
 */
final class LogSync {
    private static final Duration DRAIN_TIME = Duration.ofSeconds(30);

    private final Path log;
    private final BooleanSupplier checkpoint;
    private final ExecutorService thread = Executors.newSingleThreadExecutor(Threads.daemons("basil-flush"));

    /** The flush that has been asked for and has not begun. */
    private @Nullable Flush next;

    /** A system reports a failed flush once, and may never write those pages, so a later flush of that log proves nothing. */
    private boolean damaged;

    /** {@code checkpoint} moves the whole log into the database and empties it, or says that it could not. */
    LogSync(Path log, BooleanSupplier checkpoint) {
        this.checkpoint = checkpoint;
        this.log = log;
    }

    /** A flush that covers every commit so far. */
    synchronized Flush request() {
        if (thread.isShutdown()) {
            return new Flush().end(unconfirmed("the database has been closed"));
        }
        if (next == null) {
            // Nobody must be left waiting for a flush that could not be queued.
            Flush queued = new Flush();
            thread.execute(this::serve);
            next = queued;
        }
        return next;
    }

    /** Lets the flush that has been asked for end. */
    void close() {
        synchronized (this) {
            thread.shutdown();
        }
        Threads.drain(thread, DRAIN_TIME);
    }

    private synchronized Flush begin() {
        Flush begun = requireNonNull(next);
        next = null;
        return begun;
    }

    private void serve() {
        Flush begun = begin();
        try {
            if (damaged) {
                repair();
            } else {
                flush();
            }
            begun.end(null);
        } catch (RuntimeException | Error e) {
            begun.end(e instanceof Failure failure ? failure : unconfirmed(e.toString()));
        }
    }

    /** SQLite keeps no lock on this file, so closing it here releases none. */
    private void flush() {
        try (FileChannel file = FileChannel.open(log, StandardOpenOption.WRITE)) {
            file.force(false);
        } catch (NoSuchFileException checkpointed) {
            // SQLite removes its log only once all of it is safe in the database.
            return;
        } catch (IOException e) {
            damaged = true;
            throw unconfirmed(e.getMessage());
        }
    }

    private void repair() {
        if (!checkpoint.getAsBoolean()) {
            throw unconfirmed("an earlier flush failed");
        }
        damaged = false;
    }

    private static Failure unconfirmed(@Nullable String cause) {
        return ErrorCode.UNAVAILABLE.failure("The disk did not confirm the write, which may or may not last: " + cause);
    }
}
