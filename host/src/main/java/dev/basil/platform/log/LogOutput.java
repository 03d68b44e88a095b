package dev.basil.platform.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.Layout;
import ch.qos.logback.core.UnsynchronizedAppenderBase;
import dev.basil.util.concurrent.Threads;
import java.nio.ByteBuffer;
import java.time.Duration;

/**
 * Writes the log to standard error. Lines are written immediately, or by a background thread once
 * {@link #startBatching} has been called.
 */
final class LogOutput extends UnsynchronizedAppenderBase<ILoggingEvent> {
    private static final Duration FLUSH_INTERVAL = Duration.ofMillis(20);

    private final Object writeLock = new Object();
    private volatile Layout<ILoggingEvent> layout = new TextLayout();
    private volatile boolean batched;
    private final LineBuffer pending = new LineBuffer();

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
            ByteBuffer lines = pending.take();
            if (lines.hasRemaining()) {
                System.err.write(lines.array(), lines.arrayOffset(), lines.limit());
            }
        }
    }

    @Override
    protected void append(ILoggingEvent event) {
        add(layout.doLayout(event).getBytes(UTF_8));
    }

    /** Writes or queues a line that is already formatted. */
    void add(byte[] line) {
        pending.add(line);
        if (!batched) {
            flush();
        }
    }
}
