package dev.basil.app.server;

import dev.basil.db.Session;
import dev.basil.model.access.Caller;
import dev.basil.platform.log.Trace;
import dev.basil.runtime.site.Site;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.web.files.StaticFiles;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.RateLimitCharges;
import dev.basil.web.route.RestProtocol;
import dev.basil.web.route.Route;
import dev.basil.web.route.Router;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.regex.Pattern;

/** Takes a request through routing, authentication, the rate limit and the access gate to its handler. */
final class Dispatcher {
    private static final Pattern PATHS_SERVED_WITHOUT_SITE =
            Pattern.compile("/_(/.*)?|/api/auth/.*|/api/_admin/(status|setup|routes|requests|tables)");

    private final Services services;
    private final ErrorResponses errors;
    private final StaticFiles files;

    Dispatcher(Services services, ErrorResponses errors) {
        this.services = services;
        this.errors = errors;
        this.files = new StaticFiles(services.config.statics());
    }

    /** Returns the response to a request. A failure becomes an error response and is never thrown. */
    Response answer(Request request) {
        return catchingErrors(request, () -> route(request.unwrapped()));
    }

    private Response route(Request request) {
        Site site = services.sites()
                .find()
                .orElseGet(
                        () -> PATHS_SERVED_WITHOUT_SITE.matcher(request.path()).matches()
                                ? services.sites().orBuiltInOnly()
                                : services.sites().get());
        Router.Match match =
                site.router().find(request.method(), request.path()).orElse(null);
        if (match == null) {
            return file(request, site);
        }
        Trace trace = Trace.current().orElseThrow();
        trace.setRoute(match.route().path());
        Caller caller;
        try {
            caller = services.authenticator.identify(request, services.database.session());
        } catch (Failure badToken) {
            return withRateLimit(request, match.route(), Caller.ANONYMOUS, charges -> errors.of(request, badToken));
        }
        trace.setUser(caller.id());
        return withRateLimit(request, match.route(), caller, charges -> handle(request, site, match, caller, charges));
    }

    private Response file(Request request, Site site) {
        return files.answer(request, site.scripts()::isModule)
                .map(file -> services.pages.withReloadScript(request, file))
                .orElseThrow(() -> ErrorCode.NOT_FOUND.failure(
                        RestProtocol.of(request) == RestProtocol.POSTGREST
                                ? "Invalid path specified in request URL"
                                : "Nothing is served at " + request.path()));
    }

    private Response withRateLimit(
            Request request, Route route, Caller caller, Function<RateLimitCharges, Response> answer) {
        RateLimitCharges charges =
                new RateLimitCharges(services.limiter, services.config.rateLimits(), caller, request.ip());
        return charges.mark(catchingErrors(request, () -> {
            charges.add(route.source(), route.limit());
            return answer.apply(charges);
        }));
    }

    private Response handle(Request request, Site site, Router.Match match, Caller caller, RateLimitCharges charges) {
        Route route = match.route();
        if (request.method().equals("OPTIONS") && route.endpoint("OPTIONS").isEmpty()) {
            return Response.empty(RestProtocol.of(request) == RestProtocol.POSTGREST ? 200 : 204)
                    .with("Allow", route.allowed());
        }
        Route.Endpoint endpoint = route.requireEndpoint(request.method());
        endpoint.gate().check(caller);
        Call call = services.call(
                request,
                site,
                match.params(),
                caller,
                charges,
                request.onlyReads()
                        && (!route.source().startsWith(Route.BUILT_IN)
                                || RestProtocol.of(request) == RestProtocol.POSTGREST));
        try (Session session = call.session()) {
            session.deferFlush();
            // Even an error response waits for the flush, because the handler may have committed before it failed.
            return catchingErrors(request, () -> run(endpoint, call)).after(session.lastFlush());
        }
    }

    private static Response run(Route.Endpoint endpoint, Call call) {
        Response response = endpoint.handler().handle(call);
        if (call.session().inTransaction()) {
            throw ErrorCode.SITE.failure(
                    "The handler ended inside a transaction, which was rolled back. Await db.transaction().");
        }
        return response;
    }

    private Response catchingErrors(Request request, Supplier<Response> answer) {
        try {
            return answer.get();
        } catch (RuntimeException | StackOverflowError | OutOfMemoryError thrown) {
            return errors.of(request, thrown);
        }
    }
}
