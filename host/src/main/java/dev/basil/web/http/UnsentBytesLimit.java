package dev.basil.web.http;

import io.undertow.server.HttpServerExchange;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.xnio.XnioExecutor;

/** Limits the total size of large responses still being sent, so that slow clients cannot fill the heap. */
final class UnsentBytesLimit {
    private static final int STALL_TIMEOUT_SECONDS = 60;

    private final long maxBytes;
    private final AtomicLong bytes = new AtomicLong();

    UnsentBytesLimit(long heapBytes) {
        this.maxBytes = heapBytes / 4;
    }

    boolean isFull() {
        return bytes.get() >= maxBytes;
    }

    /** Counts a body until its exchange ends. Only the exchange's I/O thread may call this. */
    void add(HttpServerExchange exchange, int length) {
        StallDetector detector = new StallDetector(exchange);
        exchange.addExchangeCompleteListener((completed, next) -> {
            detector.timer.remove();
            bytes.addAndGet(-length);
            next.proceed();
        });
        bytes.addAndGet(length);
    }

    /** Disconnects a client that has stopped reading. The socket's own timeout does not detect that over HTTP/2. */
    private static final class StallDetector {
        private final HttpServerExchange exchange;
        private XnioExecutor.Key timer;
        private long sent;

        StallDetector(HttpServerExchange exchange) {
            this.exchange = exchange;
            this.timer = scheduleCheck();
        }

        private XnioExecutor.Key scheduleCheck() {
            return exchange.getIoThread().executeAfter(this::checkProgress, STALL_TIMEOUT_SECONDS, TimeUnit.SECONDS);
        }

        private void checkProgress() {
            if (exchange.getResponseBytesSent() == sent) {
                ResponseWriter.cutOff(exchange);
            } else {
                sent = exchange.getResponseBytesSent();
                timer = scheduleCheck();
            }
        }
    }
}
