package dev.basil.web.http;

import io.undertow.server.HttpServerExchange;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import org.xnio.XnioExecutor;

/** The bytes of the large answers that clients have yet to take, which slow clients could otherwise fill the heap with. */
final class UnsentBytesLimit {
    private static final int PATIENCE_SECONDS = 60;

    private final long most;
    private final AtomicLong bytes = new AtomicLong();

    UnsentBytesLimit(long heapBytes) {
        this.most = heapBytes / 4;
    }

    boolean isFull() {
        return bytes.get() >= most;
    }

    /** Counts a body until its exchange ends. Only the exchange's I/O thread may call this. */
    void add(HttpServerExchange exchange, int length) {
        Watch watch = new Watch(exchange);
        exchange.addExchangeCompleteListener((completed, next) -> {
            watch.timer.remove();
            bytes.addAndGet(-length);
            next.proceed();
        });
        bytes.addAndGet(length);
    }

    /** Drops a client that has stopped reading. Over HTTP/2 the socket's own time limit does not see that. */
    private static final class Watch {
        private final HttpServerExchange exchange;
        private XnioExecutor.Key timer;
        private long sent;

        Watch(HttpServerExchange exchange) {
            this.exchange = exchange;
            this.timer = later();
        }

        private XnioExecutor.Key later() {
            return exchange.getIoThread().executeAfter(this::look, PATIENCE_SECONDS, TimeUnit.SECONDS);
        }

        private void look() {
            if (exchange.getResponseBytesSent() == sent) {
                ResponseWriter.cutOff(exchange);
            } else {
                sent = exchange.getResponseBytesSent();
                timer = later();
            }
        }
    }
}
