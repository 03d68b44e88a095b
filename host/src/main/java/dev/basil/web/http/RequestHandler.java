package dev.basil.web.http;

import dev.basil.util.error.Failure;
import java.util.Optional;
import java.util.function.Supplier;

/** Answers the requests that a {@link WebServer} receives. */
public interface RequestHandler {
    /** Handles a request on a worker thread. It must not throw, and may reply later from another thread. */
    void handle(Request request, Reply reply);

    /**
     * Returns whether {@link #handle} answers this request without blocking. If so, it runs on the I/O thread and never
     * waits in the queue.
     */
    default boolean needsNoWorker(Request request) {
        return false;
    }

    /** Sends the response to one request. */
    interface Reply {
        /** Makes the response and sends it. If either fails, the connection is dropped. */
        void with(Supplier<Response> response);

        /** Returns the reason why this response cannot be sent now, or empty if it can. */
        Optional<Failure> validate(Response response);
    }

    /** Builds the error response when the server refuses a request or fails to produce a body. It must not block. */
    Response refuse(Request request, Throwable cause);
}
