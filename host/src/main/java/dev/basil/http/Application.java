package dev.basil.http;

import dev.basil.error.Failure;

/** What the server serves. */
public interface Application {
    /** Answers on a worker thread, and never throws. */
    Response handle(Request request);

    /** Words a refusal of the server's own. The request has no body, and this must not block. */
    Response refuse(Request request, Failure failure);
}
