package dev.basil.platform.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import dev.basil.util.concurrent.Threads;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Configures logging in code, which starts faster than reading a configuration file. */
public final class Logs {
    static final String REQUEST_LOGGER = "dev.basil.request";

    private static final LogOutput OUTPUT = new LogOutput();
    private static final JsonLayout JSON = new JsonLayout();

    private Logs() {}

    /**
     * Configures logging for a running server, until the result is closed. JSON is read by programs, so it is written
     * in batches.
     */
    public static Threads.Running startServerLog(boolean json) {
        return json ? OUTPUT.startBatching(JSON) : () -> {};
    }

    /**
     * Logs a completed request, and keeps its line in the files if there are any. Such lines are most of a JSON log, so
     * there they bypass the logger and go straight to the output.
     */
    public static void request(Trace trace, boolean withCaller, @Nullable LogFiles files) {
        String statements = trace.statements().isEmpty() ? "" : String.join("\n", trace.statements());
        byte[] line = JSON.request(trace, withCaller, statements).getBytes(UTF_8);
        if (files != null) {
            files.addRequest(line);
        }
        if (OUTPUT.uses(JSON)) {
            OUTPUT.add(line);
        } else {
            LoggerFactory.getLogger(REQUEST_LOGGER)
                    .info(
                            "{} {} {} {} ms{}",
                            trace.method(),
                            trace.path(),
                            trace.status(),
                            Trace.millis(trace.nanos()),
                            withCaller ? callerOf(trace) : "",
                            statements.isEmpty() ? null : new LogDetail(statements));
        }
    }

    private static String callerOf(Trace trace) {
        return " from " + trace.address() + (trace.user() == null ? "" : " as " + trace.user())
                + (trace.role() == null ? "" : " (" + trace.role() + ")");
    }

    /** Sends the log to standard error. Libraries log only their errors. */
    public static void start() {
        System.setProperty("org.jboss.logging.provider", "slf4j");
        LoggerContext context = (LoggerContext) LoggerFactory.getILoggerFactory();
        context.reset();
        OUTPUT.setContext(context);
        OUTPUT.start();
        context.getLogger(Logger.ROOT_LOGGER_NAME).addAppender(OUTPUT);
        context.getLogger(Logger.ROOT_LOGGER_NAME).setLevel(Level.ERROR);
        context.getLogger("dev.basil").setLevel(Level.INFO);
        context.getLogger("script").setLevel(Level.DEBUG);
        // Flyway also throws the errors that it logs, so they would be reported twice.
        context.getLogger("org.flywaydb").setLevel(Level.OFF);
    }
}
