package dev.basil.app.server;

import dev.basil.platform.config.Limits;
import dev.basil.platform.config.ListenSettings;
import dev.basil.util.concurrent.Threads;
import dev.basil.util.concurrent.WorkerPool;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.web.http.Request;
import dev.basil.web.http.RequestHandler;
import dev.basil.web.http.Response;
import dev.basil.web.http.WebServer;
import java.util.List;

/** The port of {@code metrics.port}, which serves the metrics and nothing else, to whoever can reach it. */
record MetricsPort(Metrics metrics) implements RequestHandler {
    private static final int MOST_WAITING = 16;

    /** It has a worker of its own, so that it answers when the site is overloaded. */
    static Threads.Running open(String host, Limits limits, int port, Metrics metrics) {
        WorkerPool worker = new WorkerPool(1, MOST_WAITING);
        try {
            WebServer server = new WebServer(
                    new ListenSettings(host, port, null, List.of(), true, "", null),
                    limits,
                    worker,
                    new MetricsPort(metrics));
            return () -> {
                server.close();
                worker.close();
            };
        } catch (Failure failure) {
            worker.close();
            throw ErrorCode.UNAVAILABLE.failure(
                    failure.message().replace("server.port or server.host", "metrics.port or metrics.host"));
        }
    }

    @Override
    public void handle(Request request, Reply reply) {
        reply.with(() ->
                request.onlyReads() && request.path().equals(Metrics.PATH) ? metrics.scrape() : Response.empty(404));
    }

    @Override
    public Response refuse(Request request, Throwable cause) {
        return Response.empty(cause instanceof Failure failure ? failure.status() : 500);
    }
}
