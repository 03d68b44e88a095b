package dev.basil.platform.log;

/**
 * Carries extra lines to print under a log message, such as a script's stack trace or a source excerpt. It is an
 * exception only so that it can be passed to a logger.
 */
public final class LogDetail extends Exception {
    public LogDetail(String lines) {
        super(lines, null, false, false);
    }
}
