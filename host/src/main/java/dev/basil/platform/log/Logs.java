package dev.basil.platform.log;

import ch.qos.logback.classic.Level;
import ch.qos.logback.classic.LoggerContext;
import dev.basil.util.concurrent.Threads;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Sets the log up in code, which starts faster than reading a file would. */
public final class Logs {
    private static final LogOutput OUTPUT = new LogOutput();
    private static final JsonLayout JSON = new JsonLayout();

    private Logs() {}

    /** Sets the log up for as long as a server runs. JSON is for programs to read, and is written in batches. */
    public static Threads.Running serve(boolean json) {
        return json ? OUTPUT.batch(JSON) : () -> {};
    }

    /** Logs a request that has been answered. In JSON that is most of the log, so it goes straight to the output. */
    public static void request(Trace trace) {
        String statements = String.join("\n", trace.statements());
        if (OUTPUT.uses(JSON)) {
            OUTPUT.add(JSON.request(trace, statements));
        } else {
            LoggerFactory.getLogger(Logs.class)
                    .info(
                            "{} {} {} {} ms",
                            trace.method(),
                            trace.path(),
                            trace.status(),
                            Trace.millis(trace.nanos()),
                            statements.isEmpty() ? null : new LogDetail(statements));
        }
    }

    /** Sends the log to standard error. Libraries speak only of errors. */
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
        // What it has to say comes as a failure too.
        context.getLogger("org.flywaydb").setLevel(Level.OFF);
    }
}
