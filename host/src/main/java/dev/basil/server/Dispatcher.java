package dev.basil.server;

import dev.basil.access.Caller;
import dev.basil.config.Mode;
import dev.basil.config.Quota;
import dev.basil.database.Session;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.http.Application;
import dev.basil.http.Request;
import dev.basil.http.Response;
import dev.basil.rest.Door;
import dev.basil.route.Call;
import dev.basil.route.RateLimiter;
import dev.basil.route.Route;
import dev.basil.route.Router;
import dev.basil.site.LiveSite;
import dev.basil.site.Site;
import java.time.Duration;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes a request through routing, sign-in, the rate limit and the gate to its handler. */
final class Dispatcher implements Application {
    private static final Logger LOG = LoggerFactory.getLogger(Dispatcher.class);

    private final Mode mode;
    private final LiveSite sites;
    private final Services services;
    private final ErrorResponses errors;

    Dispatcher(Mode mode, LiveSite sites, Services services) {
        this.mode = mode;
        this.sites = sites;
        this.services = services;
        this.errors = new ErrorResponses(mode);
    }

    @Override
    public Response handle(Request request) {
        long start = System.nanoTime();
        Response response = guarded(request, () -> route(request.unwrapped()));
        if (mode == Mode.DEV && !request.path().startsWith("/health/")) {
            LOG.info(
                    "{} {} {} {} ms",
                    request.method(),
                    request.path(),
                    response.status(),
                    Duration.ofNanos(System.nanoTime() - start).toMillis());
        }
        return response;
    }

    @Override
    public Response refuse(Request request, Throwable cause) {
        return errors.of(request, cause);
    }

    private Response route(Request request) {
        if (sites.find().isEmpty() && request.path().equals(HealthRoutes.LIVE)) {
            return HealthRoutes.ok();
        }
        Site site = sites.get();
        Router.Match match = site.router()
                .find(request.path())
                .orElseThrow(() -> ErrorCode.NOT_FOUND.failure(
                        Door.of(request) == Door.REST
                                ? "Invalid path specified in request URL"
                                : "Nothing is served at " + request.path()));
        Caller caller;
        try {
            caller = services.authenticator.identify(request, services.database.session());
        } catch (Failure badToken) {
            return limited(request, match.route(), Caller.ANONYMOUS, () -> errors.of(request, badToken));
        }
        return limited(request, match.route(), caller, () -> answer(request, site, match, caller));
    }

    private Response limited(Request request, Route route, Caller caller, Supplier<Response> answer) {
        Quota quota = route.limit();
        if (quota == null) {
            return answer.get();
        }
        RateLimiter.Allowance allowance = services.limiter.take(route.source(), quota, caller, request.ip());
        return allowance.mark(guarded(request, () -> {
            allowance.check();
            return answer.get();
        }));
    }

    private Response answer(Request request, Site site, Router.Match match, Caller caller) {
        Route route = match.route();
        if (request.method().equals("OPTIONS") && route.endpoint("OPTIONS").isEmpty()) {
            return Response.empty(Door.of(request) == Door.REST ? 200 : 204).with("Allow", route.allowed());
        }
        Route.Endpoint endpoint = route.endpoint(request.method())
                .orElseThrow(() -> ErrorCode.METHOD_NOT_ALLOWED
                        .failure(request.method() + " is not served at " + route.displayPath())
                        .withHeader("Allow", route.allowed()));
        endpoint.gate().check(caller);
        try (Session session = services.database.session()) {
            Response response = endpoint.handler()
                    .handle(new Call(
                            request,
                            match.params(),
                            caller,
                            services.standing(caller, session),
                            site.model(),
                            session,
                            site.scripts()::callbacks));
            if (session.inTransaction()) {
                throw ErrorCode.SITE.failure(
                        "The handler ended inside a transaction, which was rolled back. Await db.transaction().");
            }
            return response;
        }
    }

    private Response guarded(Request request, Supplier<Response> answer) {
        try {
            return answer.get();
        } catch (RuntimeException | StackOverflowError | OutOfMemoryError thrown) {
            return errors.of(request, thrown);
        }
    }
}
