package dev.basil.platform.config;

import java.time.Duration;

/**
 * The settings of the log.
 *
 * @param format {@code text}, {@code json}, or {@code auto}, which means JSON under {@code serve} and text otherwise
 * @param requests whether every request is logged
 */
public record LogSettings(String format, boolean requests, Duration slowQuery) {
    public static LogSettings read(Section log) {
        return new LogSettings(
                log.choice("format", "auto", "text", "json"),
                log.flag("requests", true),
                log.duration("slow_query", "500ms"));
    }

    public boolean isJson(Mode mode) {
        return format.equals("json") || (format.equals("auto") && mode == Mode.SERVE);
    }
}
