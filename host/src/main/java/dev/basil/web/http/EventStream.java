package dev.basil.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.undertow.server.HttpServerExchange;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.xnio.channels.StreamSinkChannel;

/**
 * An open response of server-sent events. Any thread may send, and sending never blocks. A client that falls far behind
 * is disconnected.
 */
public final class EventStream {
    public static final String TYPE = "text/event-stream";
    public static final byte[] HEARTBEAT = ": heartbeat\n\n".getBytes(UTF_8);

    private static final long MAX_BACKLOG_BYTES = 1 << 20;
    private static final long CLOSE_TIMEOUT_MILLIS = 1000;
    private static final long STALL_TIMEOUT_NANOS = Duration.ofSeconds(2).toNanos();
    private static final long MAX_TOTAL_BACKLOG_BYTES = Runtime.getRuntime().maxMemory() / 8;
    private static final AtomicLong TOTAL_BACKLOG_BYTES = new AtomicLong();

    private final HttpServerExchange exchange;
    private final WriteQueue writeQueue = new WriteQueue();
    private volatile boolean open = true;

    EventStream(HttpServerExchange exchange) {
        this.exchange = exchange;
        exchange.addExchangeCompleteListener((completed, next) -> {
            open = false;
            exchange.getIoThread().execute(writeQueue::discard);
            next.proceed();
        });
    }

    /** Encodes one event. Line breaks become spaces, which is safe because in JSON they can only be white space. */
    public static byte[] event(String name, String json) {
        return ("event: " + name + "\ndata: " + json.replace('\n', ' ').replace('\r', ' ') + "\n\n").getBytes(UTF_8);
    }

    public boolean isOpen() {
        return open && exchange.getConnection().isOpen();
    }

    public void send(byte[] events) {
        exchange.getIoThread().execute(() -> writeQueue.add(events));
    }

    /** Ends the response once the queued events have been written. */
    public void close() {
        open = false;
        exchange.getIoThread().execute(writeQueue::finish);
    }

    /** The events waiting to be written. Only the connection's I/O thread touches this. */
    private final class WriteQueue {
        private @Nullable StreamSinkChannel channel;
        private ByteBuffer current = ByteBuffer.allocate(0);
        private final Queue<byte[]> waiting = new ArrayDeque<>();
        private long backlogBytes;
        private long busySince;
        private boolean busy;
        private boolean finished;

        /**
         * Queues events, or drops the client if it is too far behind. To allow for bursts, a large backlog counts only
         * once a write has been stalled for a while, unless the backlog of all streams is over its limit.
         */
        void add(byte[] events) {
            if (finished || exchange.isComplete()) {
                return;
            }
            if (busy
                    && (TOTAL_BACKLOG_BYTES.get() > MAX_TOTAL_BACKLOG_BYTES
                            || (backlogBytes > MAX_BACKLOG_BYTES
                                    && System.nanoTime() - busySince > STALL_TIMEOUT_NANOS))) {
                drop();
                return;
            }
            waiting.add(events);
            adjustBacklog(events.length);
            if (!busy) {
                busySince = System.nanoTime();
                write();
            }
        }

        void finish() {
            if (!finished && !exchange.isComplete()) {
                finished = true;
                if (busy) {
                    exchange.getIoThread().executeAfter(this::dropIfBusy, CLOSE_TIMEOUT_MILLIS, TimeUnit.MILLISECONDS);
                } else {
                    exchange.endExchange();
                }
            }
        }

        void discard() {
            waiting.clear();
            adjustBacklog(-backlogBytes);
        }

        /**
         * Writes and flushes the queue. It uses the channel directly because HTTP/2 and TLS buffer output until it is
         * flushed, and Undertow's sender flushes only at the end.
         */
        private void write() {
            StreamSinkChannel sink = channel();
            try {
                busy = !(writeWaiting(sink) && sink.flush());
            } catch (IOException e) {
                drop();
                return;
            }
            if (busy) {
                sink.resumeWrites();
                return;
            }
            sink.suspendWrites();
            current = ByteBuffer.allocate(0);
            if (finished) {
                exchange.endExchange();
            }
        }

        /** Writes as much of the queue as possible. Returns false if the connection accepts no more for now. */
        private boolean writeWaiting(StreamSinkChannel sink) throws IOException {
            while (current.hasRemaining() || !waiting.isEmpty()) {
                if (!current.hasRemaining()) {
                    current = ByteBuffer.wrap(waiting.remove());
                    busySince = System.nanoTime();
                    adjustBacklog(-current.remaining());
                }
                if (sink.write(current) == 0) {
                    return false;
                }
            }
            return true;
        }

        private StreamSinkChannel channel() {
            if (channel == null) {
                channel = exchange.getResponseChannel();
                channel.getWriteSetter().set(writable -> write());
            }
            return channel;
        }

        private void dropIfBusy() {
            if (busy) {
                drop();
            }
        }

        private void drop() {
            open = false;
            finished = true;
            discard();
            ResponseWriter.cutOff(exchange);
        }

        private void adjustBacklog(long bytes) {
            backlogBytes += bytes;
            TOTAL_BACKLOG_BYTES.addAndGet(bytes);
        }
    }
}
