package dev.basil.testing;

import ch.qos.logback.classic.LoggerContext;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.AppenderBase;
import dev.basil.platform.log.Logs;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ConcurrentLinkedQueue;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What Basil logs while a test runs. The log is kept off the console, since many tests cause errors on purpose. */
public final class CapturedLog extends AppenderBase<ILoggingEvent> implements AutoCloseable {
    private final Queue<String> events = new ConcurrentLinkedQueue<>();

    public CapturedLog() {
        start();
        root().addAppender(this);
    }

    static void install() {
        Logs.start();
        if (System.getenv("BASIL_TEST_LOG") == null) {
            root().detachAndStopAllAppenders();
        }
    }

    /** Each event as its level and message, with any stack or excerpt on the lines below. */
    public List<String> events() {
        return List.copyOf(events);
    }

    @Override
    protected void append(ILoggingEvent event) {
        String detail = event.getThrowableProxy() == null
                ? ""
                : "\n" + event.getThrowableProxy().getMessage();
        events.add((event.getLevel() + " " + event.getFormattedMessage() + detail).strip());
    }

    @Override
    public void close() {
        root().detachAppender(this);
    }

    private static ch.qos.logback.classic.Logger root() {
        return ((LoggerContext) LoggerFactory.getILoggerFactory()).getLogger(Logger.ROOT_LOGGER_NAME);
    }
}
