package dev.basil.runtime.fetch;

import dev.basil.util.error.ErrorCode;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** The exchanges of one run of a script that still hold a connection. */
public final class OpenExchanges {
    private static final int MAX_OPEN = 100;

    private final Set<Exchange> open = ConcurrentHashMap.newKeySet();

    /** Keeps an exchange until it has released its connection. At the limit, responses that are not being read make room. */
    public void add(Exchange exchange) {
        if (open.contains(exchange)) {
            return;
        }
        if (open.size() >= MAX_OPEN) {
            open.stream().filter(Exchange::isUnread).findAny().ifPresent(unread -> {
                open.remove(unread);
                unread.detach();
            });
        }
        if (open.size() >= MAX_OPEN) {
            throw ErrorCode.SITE.failure(
                    "More than " + MAX_OPEN + " calls of fetch are open at once; await some first");
        }
        open.add(exchange);
        exchange.whenReleased(() -> open.remove(exchange));
    }

    /** Lets each exchange {@linkplain Exchange#detach end without the script}. */
    public void detachAll() {
        open.forEach(Exchange::detach);
    }

    public void abortAll(String reason) {
        open.forEach(exchange -> exchange.abort(reason));
    }
}
