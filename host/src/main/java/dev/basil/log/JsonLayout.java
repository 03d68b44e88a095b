package dev.basil.log;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.LayoutBase;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import java.time.Instant;

/** One JSON object on one line for each event. */
final class JsonLayout extends LayoutBase<ILoggingEvent> {
    private volatile Moment moment = new Moment(0, "");

    /** Many lines share a millisecond, and spelling it is most of a line's cost. */
    private record Moment(long millis, String text) {}

    @Override
    public String doLayout(ILoggingEvent event) {
        Moment now = moment;
        if (now.millis() != event.getTimeStamp()) {
            now = new Moment(
                    event.getTimeStamp(),
                    Instant.ofEpochMilli(event.getTimeStamp()).toString());
            moment = now;
        }
        StringBuilder line = new StringBuilder(256)
                .append("{\"time\":\"")
                .append(now.text())
                .append("\",\"level\":\"")
                .append(event.getLevel())
                .append('"');
        Trace trace = Trace.current().orElse(null);
        if (trace != null) {
            line.append(",\"request_id\":\"").append(trace.id()).append('"');
        }
        if (trace != null && trace.status() != 0) {
            add(line, "method", trace.method());
            add(line, "path", trace.path());
            line.append(",\"status\":")
                    .append(trace.status())
                    .append(",\"ms\":")
                    .append(Trace.millis(trace.nanos()));
            add(line, "message", "request");
        } else {
            add(line, "message", event.getFormattedMessage());
        }
        if (!TextLayout.detail(event).isEmpty()) {
            add(line, "detail", TextLayout.detail(event));
        }
        return line.append("}\n").toString();
    }

    private static void add(StringBuilder line, String key, String text) {
        JsonStringEncoder.getInstance()
                .quoteAsString(text, line.append(",\"").append(key).append("\":\""));
        line.append('"');
    }
}
