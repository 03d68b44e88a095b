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

/** An open response of server-sent events. Any thread may send; none waits. A client that falls far behind is dropped. */
public final class EventStream {
    public static final String TYPE = "text/event-stream";
    public static final byte[] HEARTBEAT = ": heartbeat\n\n".getBytes(UTF_8);

    private static final long MOST_BEHIND = 1 << 20;
    private static final long LAST_WORDS_MILLIS = 1000;
    private static final long PATIENCE_NANOS = Duration.ofSeconds(2).toNanos();
    private static final long MOST_BEHIND_IN_ALL = Runtime.getRuntime().maxMemory() / 8;
    private static final AtomicLong BEHIND_IN_ALL = new AtomicLong();

    private final HttpServerExchange exchange;
    private final Writing writing = new Writing();
    private volatile boolean open = true;

    EventStream(HttpServerExchange exchange) {
        this.exchange = exchange;
        exchange.addExchangeCompleteListener((completed, next) -> {
            open = false;
            exchange.getIoThread().execute(writing::discard);
            next.proceed();
        });
    }

    /** One event. The data is JSON, in which a line break can only be white space. */
    public static byte[] event(String name, String json) {
        return ("event: " + name + "\ndata: " + json.replace('\n', ' ').replace('\r', ' ') + "\n\n").getBytes(UTF_8);
    }

    public boolean isOpen() {
        return open && exchange.getConnection().isOpen();
    }

    public void send(byte[] events) {
        exchange.getIoThread().execute(() -> writing.add(events));
    }

    /** Ends the response after what has been sent. */
    public void close() {
        open = false;
        exchange.getIoThread().execute(writing::finish);
    }

    /** Only the connection's I/O thread touches this. */
    private final class Writing {
        private @Nullable StreamSinkChannel channel;
        private ByteBuffer current = ByteBuffer.allocate(0);
        private final Queue<byte[]> waiting = new ArrayDeque<>();
        private long behind;
        private long busySince;
        private boolean busy;
        private boolean finished;

        /** A burst is let through, so what counts against a client is a write that it has left untaken for a while. */
        void add(byte[] events) {
            if (finished || exchange.isComplete()) {
                return;
            }
            if (busy
                    && (BEHIND_IN_ALL.get() > MOST_BEHIND_IN_ALL
                            || (behind > MOST_BEHIND && System.nanoTime() - busySince > PATIENCE_NANOS))) {
                drop();
                return;
            }
            waiting.add(events);
            account(events.length);
            if (!busy) {
                busySince = System.nanoTime();
                write();
            }
        }

        void finish() {
            if (!finished && !exchange.isComplete()) {
                finished = true;
                if (busy) {
                    exchange.getIoThread().executeAfter(this::dropIfBusy, LAST_WORDS_MILLIS, TimeUnit.MILLISECONDS);
                } else {
                    exchange.endExchange();
                }
            }
        }

        void discard() {
            waiting.clear();
            account(-behind);
        }

        /** HTTP/2 and TLS hold what is written until it is flushed, which Undertow's sender does only at the end. */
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

        /** False if the connection takes no more for now. */
        private boolean writeWaiting(StreamSinkChannel sink) throws IOException {
            while (current.hasRemaining() || !waiting.isEmpty()) {
                if (!current.hasRemaining()) {
                    current = ByteBuffer.wrap(waiting.remove());
                    busySince = System.nanoTime();
                    account(-current.remaining());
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

        private void account(long bytes) {
            behind += bytes;
            BEHIND_IN_ALL.addAndGet(bytes);
        }
    }
}
