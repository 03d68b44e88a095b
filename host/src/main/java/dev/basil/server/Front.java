package dev.basil.server;

import dev.basil.config.Mode;
import dev.basil.http.Application;
import dev.basil.http.Request;
import dev.basil.http.Response;
import dev.basil.log.Report;
import dev.basil.log.Trace;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What happens around every request, answered or refused: its trace, CORS, the metrics and its line in the log. */
final class Front implements Application {
    private static final Logger LOG = LoggerFactory.getLogger(Front.class);

    private final Services services;
    private final Cors cors;
    private final ErrorResponses errors;
    private final Dispatcher dispatcher;

    Front(Services services) {
        this.services = services;
        this.cors = new Cors(services.config.cors());
        this.errors = new ErrorResponses(services.mode);
        this.dispatcher = new Dispatcher(services, errors);
    }

    @Override
    public Response handle(Request request) {
        return observed(request, () -> cors.preflight(request).orElseGet(() -> dispatcher.answer(request)));
    }

    /** A host that is only busy is still alive, and must not be restarted for it. */
    @Override
    public Response refuse(Request request, Throwable cause) {
        return observed(
                request,
                () -> request.path().equals(HealthRoutes.LIVE) ? HealthRoutes.ok() : errors.of(request, cause));
    }

    private Response observed(Request request, Supplier<Response> answer) {
        try (Trace trace = Trace.begin(request.id(), request.method(), request.path())) {
            Response response = cors.mark(request, answer.get());
            trace.answered(response.status());
            services.metrics().record(trace);
            boolean ofConsole = request.path().startsWith("/_/")
                    || (request.onlyReads() && request.path().startsWith("/api/_admin/"));
            boolean routine = request.path().startsWith("/health/") || (ofConsole && response.status() < 400);
            if (!routine) {
                services.requests.add(trace);
            }
            if (services.mode == Mode.DEV) {
                response.with("Server-Timing", trace.serverTiming());
            }
            if (services.config.log().requests() && services.mode != Mode.TEST && !routine) {
                log(trace);
            }
            return response;
        }
    }

    private static void log(Trace trace) {
        LOG.info(
                "{} {} {} {} ms",
                trace.method(),
                trace.path(),
                trace.status(),
                Trace.millis(trace.nanos()),
                trace.statements().isEmpty() ? null : new Report(String.join("\n", trace.statements())));
    }
}
