package dev.basil.http;

import io.undertow.server.HttpServerExchange;
import java.util.concurrent.atomic.AtomicLong;

/** The bytes of the large answers that clients have yet to take, which slow clients could otherwise fill the heap with. */
final class Backlog {
    private final long most;
    private final AtomicLong bytes = new AtomicLong();

    Backlog(long heapBytes) {
        this.most = heapBytes / 4;
    }

    boolean isFull() {
        return bytes.get() >= most;
    }

    /** Counts a body until its exchange ends. */
    void add(HttpServerExchange exchange, int length) {
        exchange.addExchangeCompleteListener((completed, next) -> {
            bytes.addAndGet(-length);
            next.proceed();
        });
        bytes.addAndGet(length);
    }
}
