package dev.basil.platform.log;

import static java.nio.charset.StandardCharsets.UTF_8;

import ch.qos.logback.classic.Logger;
import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.core.UnsynchronizedAppenderBase;
import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.concurrent.Threads;
import dev.basil.util.error.ErrorCode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Stream;
import org.slf4j.LoggerFactory;

/**
 * Keeps the latest part of the log in a folder, where it outlives a restart and can be searched. A thread of its own writes
 * it. Requests and other messages each have half of the space, so that heavy traffic does not push out an error.
 */
public final class LogFiles {
    private static final org.slf4j.Logger LOG = LoggerFactory.getLogger(LogFiles.class);
    private static final Duration WRITE_INTERVAL = Duration.ofMillis(50);

    private final Path folder;
    private final RotatingFiles requestFiles;
    private final RotatingFiles messageFiles;
    private final LineBuffer requests = new LineBuffer();
    private final LineBuffer messages = new LineBuffer();
    private boolean failing;

    public LogFiles(Path folder, int maxBytes) {
        this.folder = folder;
        this.requestFiles = new RotatingFiles(folder, "requests", maxBytes / 2);
        this.messageFiles = new RotatingFiles(folder, "messages", maxBytes / 2);
    }

    /** Keeps what is logged from now on, until the result is closed. */
    public Threads.Running start() {
        Logger root = (Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
        JsonLayout layout = new JsonLayout();
        UnsynchronizedAppenderBase<ILoggingEvent> appender = new UnsynchronizedAppenderBase<>() {
            @Override
            protected void append(ILoggingEvent event) {
                if (!event.getLoggerName().equals(Logs.REQUEST_LOGGER)) {
                    messages.add(layout.doLayout(event).getBytes(UTF_8));
                }
            }
        };
        appender.start();
        root.addAppender(appender);
        Threads.Running writer = Threads.every(WRITE_INTERVAL, "basil-log-files", this::write);
        return () -> {
            root.detachAppender(appender);
            writer.close();
            write();
        };
    }

    /** Returns one page of the matching lines, newest first. */
    public List<JsonNode> find(LogSearch search) {
        write();
        LogSearch.Kind kind = search.kind();
        try {
            return Stream.concat(
                            kind == LogSearch.Kind.ALL || kind == LogSearch.Kind.REQUESTS
                                    ? search.among(requestFiles.lines())
                                    : Stream.empty(),
                            kind != LogSearch.Kind.REQUESTS ? search.among(messageFiles.lines()) : Stream.empty())
                    .sorted(Comparator.comparing(
                                    (JsonNode line) -> LogSearch.timeOf(line).orElseThrow())
                            .reversed())
                    .skip(search.offset())
                    .limit(search.limit())
                    .toList();
        } catch (IOException | UncheckedIOException e) {
            throw ErrorCode.UNAVAILABLE.failure("Cannot read the log in " + folder + ": " + e.getMessage());
        }
    }

    void addRequest(byte[] line) {
        requests.add(line);
    }

    /** The lines are lost if they cannot be written, which is logged only the first time in a row. */
    private synchronized void write() {
        ByteBuffer newRequests = requests.take();
        ByteBuffer newMessages = messages.take();
        try {
            append(messageFiles, newMessages);
            append(requestFiles, newRequests);
        } catch (IOException e) {
            if (!failing) {
                LOG.warn(
                        "Cannot keep the log in {}: {}. Change log.dir, or set log.keep to false",
                        folder,
                        e.toString());
            }
            failing = true;
        }
    }

    private void append(RotatingFiles files, ByteBuffer lines) throws IOException {
        if (lines.hasRemaining()) {
            Files.createDirectories(folder);
            files.append(lines);
            failing = false;
        }
    }
}
