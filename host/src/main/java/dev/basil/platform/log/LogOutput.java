package dev.basil.platform.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.Layout;
import ch.qos.logback.core.UnsynchronizedAppenderBase;
import dev.basil.util.concurrent.Threads;
import java.time.Duration;

/**
 * Writes the log to standard error. Lines are written immediately, or by a background thread once
 * {@link #startBatching} has been called.
 */
final class LogOutput extends UnsynchronizedAppenderBase<ILoggingEvent> {
    private static final Duration FLUSH_INTERVAL = Duration.ofMillis(20);

    /** Lines beyond this backlog are dropped, so that requests do not block when nothing reads the log. */
    private static final int MAX_PENDING_CHARACTERS = 8 << 20;

    private final Object writeLock = new Object();
    private volatile Layout<ILoggingEvent> layout = new TextLayout();
    private volatile boolean batched;
    private StringBuilder pending = new StringBuilder();

    boolean uses(Layout<ILoggingEvent> candidate) {
        return layout.equals(candidate);
    }

    /**
     * Starts writing in batches with the given layout. Closing the result flushes the pending lines and restores
     * immediate output as text.
     */
    Threads.Running startBatching(Layout<ILoggingEvent> batchLayout) {
        layout = batchLayout;
        batched = true;
        Threads.Running writer = Threads.every(FLUSH_INTERVAL, "basil-log", this::flush);
        return () -> {
            batched = false;
            layout = new TextLayout();
            writer.close();
            flush();
        };
    }

    private void flush() {
        synchronized (writeLock) {
            StringBuilder lines = takePending();
            if (!lines.isEmpty()) {
                System.err.writeBytes(lines.toString().getBytes(UTF_8));
            }
        }
    }

    @Override
    protected void append(ILoggingEvent event) {
        add(layout.doLayout(event));
    }

    /** Writes or queues a line that is already formatted. */
    void add(String line) {
        queue(line);
        if (!batched) {
            flush();
        }
    }

    private synchronized void queue(String line) {
        if (pending.length() < MAX_PENDING_CHARACTERS) {
            pending.append(line);
        }
    }

    private synchronized StringBuilder takePending() {
        StringBuilder lines = pending;
        pending = new StringBuilder(Math.min(lines.length(), 1 << 18));
        return lines;
    }
}
