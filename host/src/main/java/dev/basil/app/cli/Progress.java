package dev.basil.app.cli;

import java.io.PrintWriter;
import java.time.Duration;
import java.util.Locale;
import java.util.function.LongConsumer;

/** A count of rows that is written over itself, when standard error is a terminal. The launcher says whether it is. */
final class Progress implements LongConsumer, AutoCloseable {
    private static final long PAUSE_NANOS = Duration.ofMillis(200).toNanos();
    private static final String CLEAR_LINE = "\r\033[K";

    private final PrintWriter terminal;
    private final boolean shown = Boolean.getBoolean("basil.terminal");
    private long last = System.nanoTime();

    Progress(PrintWriter terminal) {
        this.terminal = terminal;
    }

    @Override
    public void accept(long rows) {
        if (shown && System.nanoTime() - last > PAUSE_NANOS) {
            last = System.nanoTime();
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
