package dev.basil.platform.log;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.IThrowableProxy;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.LayoutBase;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.regex.Pattern;

/** Formats each log event as one line of text, with any stack trace or excerpt indented beneath it. */
final class TextLayout extends LayoutBase<ILoggingEvent> {
    private static final DateTimeFormatter TIME =
            DateTimeFormatter.ofPattern("HH:mm:ss.SSS", Locale.ROOT).withZone(ZoneId.systemDefault());
    private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}\\p{Zl}\\p{Zp}&&[^\\t]]");

    @Override
    public String doLayout(ILoggingEvent event) {
        StringBuilder text = new StringBuilder(String.format(
                Locale.ROOT,
                "%s %-5s %s%s\n",
                TIME.format(event.getInstant()),
                event.getLevel(),
                Trace.current().map(trace -> "[" + trace.id() + "] ").orElse(""),
                escape(event.getFormattedMessage())));
        detail(event)
                .lines()
                .forEach(line -> text.append("    ").append(escape(line)).append('\n'));
        return text.toString();
    }

    static String detail(ILoggingEvent event) {
        IThrowableProxy thrown = event.getThrowableProxy();
        if (thrown == null) {
            return "";
        }
        return thrown.getClassName().equals(LogDetail.class.getName())
                ? thrown.getMessage()
                : ThrowableProxyUtil.asString(thrown);
    }

    private static String escape(String text) {
        return CONTROL.matcher(text)
                .replaceAll(control -> control.group().equals("\n")
                        ? "\\\\n"
                        : String.format(
                                Locale.ROOT, "\\\\u%04x", (int) control.group().charAt(0)));
    }
}
