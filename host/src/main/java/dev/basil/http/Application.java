package dev.basil.http;

import java.util.function.Consumer;

/** What the server serves. */
public interface Application {
    /** Runs on a worker thread, and never throws. The reply may come later, from another. */
    void handle(Request request, Consumer<Response> reply);

    /** Words a refusal of the server's own, or a failure to produce a body. This must not block. */
    Response refuse(Request request, Throwable cause);
}
