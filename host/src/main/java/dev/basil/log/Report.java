package dev.basil.log;

/** Lines that go under a log message, such as a script's stack or a source excerpt. */
public final class Report extends Exception {
    public Report(String lines) {
        super(lines, null, false, false);
    }
}
