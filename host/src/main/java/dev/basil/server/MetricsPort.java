package dev.basil.server;

import dev.basil.concurrent.Threads;
import dev.basil.concurrent.Workers;
import dev.basil.config.Config;
import dev.basil.config.Listener;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.http.Application;
import dev.basil.http.Request;
import dev.basil.http.Response;
import dev.basil.http.WebServer;
import java.util.List;

/** The port of {@code metrics.port}, which serves the metrics and nothing else, to whoever can reach it. */
record MetricsPort(Metrics metrics) implements Application {
    private static final int MOST_WAITING = 16;

    /** It has a worker of its own, so that it answers when the site is overloaded. */
    static Threads.Running open(Config config, int port, Metrics metrics) {
        Workers worker = new Workers(1, MOST_WAITING);
        try {
            WebServer server = new WebServer(
                    new Listener(config.server().metricsHost(), port, null, List.of(), true, "", null),
                    config.limits(),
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
