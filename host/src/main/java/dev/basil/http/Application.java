package dev.basil.http;

/** What the server serves. */
public interface Application {
    /** Answers on a worker thread, and never throws. */
    Response handle(Request request);

    /** Words a refusal of the server's own, or a failure to produce a body. This must not block. */
    Response refuse(Request request, Throwable cause);
}
