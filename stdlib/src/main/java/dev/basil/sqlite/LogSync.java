package dev.basil.sqlite;

import dev.basil.concurrent.Workers;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes commits durable together. SQLite writes a commit to its log and lets the next writer in; here, outside the write
 * lock, one flush of that log then serves every commit that came before it began.
 */
final class LogSync {
    private final Path log;
    private final Object flushing = new Object();
    private final AtomicLong asked = new AtomicLong();
    private final BooleanSupplier checkpoint;
    private long served;

    /** A system reports a failed flush once, and may never write those pages, so a later flush of that log proves nothing. */
    private boolean damaged;

    /** {@code checkpoint} moves the whole log into the database and empties it, or says that it could not. */
    LogSync(Path log, BooleanSupplier checkpoint) {
        this.checkpoint = checkpoint;
        this.log = log;
    }

    /** @throws Failure 503 if the disk does not take it */
    void await() {
        long ticket = asked.incrementAndGet();
        Workers.aboutToWait();
        synchronized (flushing) {
            if (served < ticket) {
                long covered = asked.get();
                if (damaged) {
                    repair();
                } else {
                    flush();
                }
                served = covered;
            }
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
