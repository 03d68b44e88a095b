package dev.basil.platform.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.Layout;
import ch.qos.logback.core.UnsynchronizedAppenderBase;
import dev.basil.util.concurrent.Threads;
import java.time.Duration;

/** Writes the log to standard error: at once, or when {@link #batch} has been called, from a thread of its own. */
final class LogOutput extends UnsynchronizedAppenderBase<ILoggingEvent> {
    private static final Duration PAUSE = Duration.ofMillis(20);

    /** If nothing reads the log, lines are dropped, so that requests need not wait for it. */
    private static final int MOST_CHARACTERS = 8 << 20;

    private final Object writing = new Object();
    private volatile Layout<ILoggingEvent> layout = new TextLayout();
    private volatile boolean batched;
    private StringBuilder pending = new StringBuilder();

    boolean uses(Layout<ILoggingEvent> asked) {
        return layout.equals(asked);
    }

    /** Closing the result writes what is still waiting, and goes back to lines of text. */
    Threads.Running batch(Layout<ILoggingEvent> chosen) {
        layout = chosen;
        batched = true;
        Threads.Running writer = Threads.every(PAUSE, "basil-log", this::flush);
        return () -> {
            batched = false;
            layout = new TextLayout();
            writer.close();
            flush();
        };
    }

    private void flush() {
        synchronized (writing) {
            StringBuilder lines = take();
            if (!lines.isEmpty()) {
                System.err.writeBytes(lines.toString().getBytes(UTF_8));
            }
        }
    }

    @Override
    protected void append(ILoggingEvent event) {
        add(layout.doLayout(event));
    }

    /** Takes a line that has been laid out. */
    void add(String line) {
        queue(line);
        if (!batched) {
            flush();
        }
    }

    private synchronized void queue(String line) {
        if (pending.length() < MOST_CHARACTERS) {
            pending.append(line);
        }
    }

    private synchronized StringBuilder take() {
        StringBuilder lines = pending;
        pending = new StringBuilder(Math.min(lines.length(), 1 << 18));
        return lines;
    }
}
