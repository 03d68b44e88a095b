package dev.basil.web.http;

import dev.basil.util.error.Failure;
import java.util.Optional;
import java.util.function.Supplier;

/** What the server serves. */
public interface RequestHandler {
    /** Runs on a worker thread, and never throws. The reply may come later, from another. */
    void handle(Request request, Reply reply);

    /** Whether {@link #handle} answers this request without blocking. It then runs on the I/O thread, and never queues. */
    default boolean needsNoWorker(Request request) {
        return false;
    }

    /** The way back to one client. */
    interface Reply {
        /** Makes the response and sends it. If either fails, the connection is dropped. */
        void with(Supplier<Response> response);

        /** Why this response cannot be sent for now, if it cannot. */
        Optional<Failure> validate(Response response);
    }

    /** Words a refusal of the server's own, or a failure to produce a body. This must not block. */
    Response refuse(Request request, Throwable cause);
}
