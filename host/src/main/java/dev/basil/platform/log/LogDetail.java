package dev.basil.platform.log;

/** Lines that go under a log message, such as a script's stack or a source excerpt. */
public final class LogDetail extends Exception {
    public LogDetail(String lines) {
        super(lines, null, false, false);
    }
}
