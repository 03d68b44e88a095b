package dev.basil.app.server;

import dev.basil.platform.config.Mode;
import dev.basil.platform.log.Logs;
import dev.basil.platform.log.Trace;
import dev.basil.web.http.Request;
import dev.basil.web.http.RequestHandler;
import dev.basil.web.http.Response;
import dev.basil.web.route.RateLimiter;
import java.util.concurrent.Semaphore;

/** What happens around every request, answered or refused: its trace, CORS, the metrics and its line in the log. */
final class RequestLifecycle implements RequestHandler {
    /** So many responses of at most so many bytes are held for the disk. Any other waits on its worker. */
    private static final int MOST_HELD = 512;

    private static final int LARGEST_HELD = 16 * 1024;

    private final Semaphore room = new Semaphore(MOST_HELD);
    private final Services services;
    private final Cors cors;
    private final ErrorResponses errors;
    private final Dispatcher dispatcher;

    RequestLifecycle(Services services) {
        this.services = services;
        this.cors = new Cors(services.config.cors());
        this.errors = new ErrorResponses(services.mode);
        this.dispatcher = new Dispatcher(services, errors);
    }

    /** A worker does not wait for the disk, so that one flush can serve many requests with no thread for each. */
    @Override
    public void handle(Request request, Reply reply) {
        Trace trace = Trace.begin(request.id(), request.method(), request.path());
        Response response;
        try (trace) {
            response = needsNoWorker(request)
                    ? HealthRoutes.live(trace)
                    : cors.preflight(request).orElseGet(() -> dispatcher.answer(request));
        }
        if (response.flush().hasEnded() || !response.isWithin(LARGEST_HELD) || !room.tryAcquire()) {
            reply.with(() -> confirmed(request, trace, response, reply));
        } else {
            response.flush().then(() -> {
                room.release();
                reply.with(() -> confirmed(request, trace, response, reply));
            });
        }
    }

    /** A host that is only busy is still alive, and must not be restarted for it. */
    @Override
    public boolean needsNoWorker(Request request) {
        return request.onlyReads() && request.path().equals(HealthRoutes.LIVE);
    }

    /** A host that is stopping is still alive, and must be left to finish its requests. */
    @Override
    public Response refuse(Request request, Throwable cause) {
        try (Trace trace = Trace.begin(request.id(), request.method(), request.path())) {
            return observed(
                    request,
                    trace,
                    request.path().equals(HealthRoutes.LIVE) ? HealthRoutes.ok() : errors.of(request, cause));
        }
    }

    private Response confirmed(Request request, Trace trace, Response response, Reply reply) {
        try (Trace resumed = trace.resume()) {
            return observed(
                    request,
                    resumed,
                    response.flush()
                            .await()
                            .or(() -> reply.validate(response))
                            .map(failure -> RateLimiter.markLike(response, errors.of(request, failure)))
                            .orElse(response));
        }
    }

    private Response observed(Request request, Trace trace, Response answer) {
        Response response = cors.mark(request, answer);
        trace.answered(response.status());
        services.metrics().record(trace);
        // A site's dynamic route can match any path, so it is the route that tells what a request is for.
        String route = trace.route().isEmpty() ? request.path() : trace.route();
        boolean ofConsole = route.startsWith("/_/") || (request.onlyReads() && route.startsWith("/api/_admin/"));
        boolean routine = route.startsWith("/health/") || (ofConsole && response.status() < 400);
        if (!routine) {
            services.requests.add(trace);
        }
        if (services.mode == Mode.DEV) {
            response.with("Server-Timing", trace.serverTiming());
        }
        if (services.config.log().requests() && services.mode != Mode.TEST && !routine) {
            Logs.request(trace);
        }
        return response;
    }
}
