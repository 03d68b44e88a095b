package dev.basil.config;

import java.time.Duration;

/**
 * What is logged.
 *
 * @param format {@code text}, {@code json}, or {@code auto} for JSON under {@code serve} alone
 * @param requests whether each request gets a line
 */
public record Logging(String format, boolean requests, Duration slowQuery) {
    static Logging read(Section log) {
        return new Logging(
                log.choice("format", "auto", "text", "json"),
                log.flag("requests", true),
                log.duration("slow_query", "500ms"));
    }

    public boolean isJson(Mode mode) {
        return format.equals("json") || (format.equals("auto") && mode == Mode.SERVE);
    }
}
