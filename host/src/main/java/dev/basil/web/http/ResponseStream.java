package dev.basil.web.http;

import io.undertow.server.HttpServerExchange;
import io.undertow.server.protocol.http.HttpServerConnection;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;
import org.xnio.channels.StreamSinkChannel;
import org.xnio.conduits.StreamSourceConduit;

/**
 * A response whose body is sent as it is made. Any thread may send, and sending never blocks. A client that falls far behind
 * is disconnected.
 */
public final class ResponseStream {

    private static final long MAX_BACKLOG_BYTES = 1 << 20;
    private static final long CLOSE_TIMEOUT_MILLIS = 1000;
    private static final long STALL_TIMEOUT_NANOS = Duration.ofSeconds(2).toNanos();
    private static final long MAX_TOTAL_BACKLOG_BYTES = Runtime.getRuntime().maxMemory() / 8;
    private static final AtomicLong TOTAL_BACKLOG_BYTES = new AtomicLong();

    private final HttpServerExchange exchange;
    private final WriteQueue writeQueue = new WriteQueue();
    private volatile boolean open = true;

    ResponseStream(HttpServerExchange exchange) {
        this.exchange = exchange;
        exchange.addExchangeCompleteListener((completed, next) -> {
            open = false;
            exchange.getIoThread().execute(writeQueue::discard);
            next.proceed();
        });
    }

    public boolean isOpen() {
        return open && exchange.getConnection().isOpen();
    }

    public void send(byte[] events) {
        exchange.getIoThread().execute(() -> writeQueue.add(events));
    }

    /** Runs the action on the I/O thread once everything sent so far has been written, or the connection has closed. */
    public void whenSent(Runnable action) {
        exchange.getIoThread().execute(() -> writeQueue.whenEmpty(action));
    }

    /** Runs the action on the I/O thread if the connection closes before {@link #close} has been called. */
    public void whenClientLeaves(Runnable action) {
        exchange.getIoThread().execute(() -> {
            writeQueue.onLeave = action;
            if (exchange.isComplete() || !exchange.getConnection().isOpen()) {
                writeQueue.discard();
            } else {
                watchConnection();
            }
        });
    }

    /** Drops the connection, so that the client can tell that the body is incomplete. */
    public void abort() {
        exchange.getIoThread().execute(() -> {
            if (!exchange.isComplete()) {
                writeQueue.drop();
            }
        });
    }

    /** Ends the response once the queued bytes have been written. */
    public void close() {
        open = false;
        exchange.getIoThread().execute(writeQueue::finish);
    }

    /** Sends the headers, and reads from an HTTP/1 connection, since a client that leaves a quiet stream shows nowhere else. */
    private void watchConnection() {
        writeQueue.add(new byte[0]);
        if (exchange.getConnection() instanceof HttpServerConnection connection) {
            StreamSourceConduit source = connection.getOriginalSourceConduit();
            connection.getChannel().getSourceChannel().setReadListener(channel -> {
                try {
                    if (source.read(ByteBuffer.allocate(256)) >= 0) {
                        return;
                    }
                } catch (IOException e) {
                    // A reset means the same as the end of the input.
                }
                writeQueue.drop();
            });
            source.resumeReads();
        }
    }

    /** The bytes waiting to be written. Only the connection's I/O thread touches this. */
    private final class WriteQueue {
        private @Nullable StreamSinkChannel channel;
        private ByteBuffer current = ByteBuffer.allocate(0);
        private final Queue<byte[]> waiting = new ArrayDeque<>();
        private long backlogBytes;
        private long busySince;
        private boolean busy;
        private boolean finished;
        private Runnable onEmpty = () -> {};
        private Runnable onLeave = () -> {};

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

        void whenEmpty(Runnable action) {
            if (busy && open) {
                onEmpty = action;
            } else {
                action.run();
            }
        }

        void finish() {
            if (!finished && !exchange.isComplete()) {
                finished = true;
                onLeave = () -> {};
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
            notifyEmpty();
            onLeave.run();
            onLeave = () -> {};
        }

        private void notifyEmpty() {
            onEmpty.run();
            onEmpty = () -> {};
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
            notifyEmpty();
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
                if (current.hasRemaining() && sink.write(current) == 0) {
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
