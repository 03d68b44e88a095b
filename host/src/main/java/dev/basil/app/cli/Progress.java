package dev.basil.app.cli;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.Locale;
import java.util.function.LongConsumer;

/**
 * Shows a row count that updates in place, but only when standard error is a terminal. The launcher script reports that
 * in the {@code basil.terminal} system property.
 */
final class Progress implements LongConsumer, AutoCloseable {
    private static final long REFRESH_NANOS = Duration.ofMillis(200).toNanos();
    private static final String CLEAR_LINE = "\r\033[K";

    private final PrintWriter terminal;
    private final boolean shown = Boolean.getBoolean("basil.terminal");
    private long lastPrintedAt = System.nanoTime();

    Progress(PrintWriter terminal) {
        this.terminal = terminal;
    }

    @Override
    public void accept(long rows) {
        if (shown && System.nanoTime() - lastPrintedAt > REFRESH_NANOS) {
            lastPrintedAt = System.nanoTime();
            terminal.format(Locale.ROOT, "%s%,d rows", CLEAR_LINE, rows).flush();
        }
    }

    @Override
    public void close() {
        clear();
    }

    void clear() {
        terminal.append(shown ? CLEAR_LINE : "").flush();
    }
}
