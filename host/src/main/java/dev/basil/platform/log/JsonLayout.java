package dev.basil.platform.log;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.LayoutBase;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Formats each log event as one JSON object on one line. */
final class JsonLayout extends LayoutBase<ILoggingEvent> {
    private volatile FormattedTime lastTime = new FormattedTime(0, "");

    /** The last formatted time. Many lines share a millisecond, and formatting the time is most of a line's cost. */
    private record FormattedTime(long millis, String text) {}

    @Override
    public String doLayout(ILoggingEvent event) {
        StringBuilder line =
                begin(event.getTimeStamp(), event.getLevel(), Trace.current().orElse(null));
        add(line, "message", event.getFormattedMessage());
        return end(line, TextLayout.detail(event));
    }

    /** Returns the log line for a completed request. */
    String request(Trace trace, boolean withCaller, String detail) {
        StringBuilder line = begin(System.currentTimeMillis(), Level.INFO, trace);
        add(line, "method", trace.method());
        add(line, "path", trace.path());
        line.append(",\"status\":").append(trace.status()).append(",\"ms\":").append(Trace.millis(trace.nanos()));
        if (withCaller) {
            add(line, "ip", trace.address());
            add(line, "user", trace.user());
            add(line, "role", trace.role());
        }
        return end(line.append(",\"message\":\"request\""), detail);
    }

    private StringBuilder begin(long millis, Level level, @Nullable Trace trace) {
        FormattedTime now = lastTime;
        if (now.millis() != millis) {
            now = new FormattedTime(millis, Instant.ofEpochMilli(millis).toString());
            lastTime = now;
        }
        StringBuilder line = new StringBuilder(256)
                .append("{\"time\":\"")
                .append(now.text())
                .append("\",\"level\":\"")
                .append(level)
                .append('"');
        if (trace != null) {
            line.append(",\"request_id\":\"").append(trace.id()).append('"');
            add(line, "trace_id", trace.span().traceId());
        }
        return line;
    }

    private static String end(StringBuilder line, String detail) {
        if (!detail.isEmpty()) {
            add(line, "detail", detail);
        }
        return line.append("}\n").toString();
    }

    private static void add(StringBuilder line, String key, @Nullable String text) {
        if (text == null) {
            return;
        }
        line.append(",\"").append(key).append("\":\"");
        if (needsEscapes(text)) {
            JsonStringEncoder.getInstance().quoteAsString(text, line);
        } else {
            line.append(text);
        }
        line.append('"');
    }

    /** The encoder copies a character at a time, which is several times slower than this test and one copy. */
    private static boolean needsEscapes(String text) {
        for (int i = 0; i < text.length(); i++) {
            char c = text.charAt(i);
            if (c < ' ' || c == '"' || c == '\\') {
                return true;
            }
        }
        return false;
    }
}
