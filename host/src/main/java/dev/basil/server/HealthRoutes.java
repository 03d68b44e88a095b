package dev.basil.server;

import dev.basil.access.Gate;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.http.Response;
import dev.basil.log.Trace;
import dev.basil.route.Call;
import dev.basil.route.Route;
import dev.basil.sql.Sql;
import dev.basil.text.Json;
import java.util.List;
import java.util.Map;

/** {@code /health/live} says that the process answers, and {@code /health/ready} that its database does too. */
final class HealthRoutes {
    static final String LIVE = "/health/live";

    private HealthRoutes() {}

    static List<Route> routes() {
        return List.of(route(LIVE, call -> ok()), route("/health/ready", HealthRoutes::ready));
    }

    static Response live(Trace trace) {
        trace.matched(LIVE);
        return ok();
    }

    static Response ok() {
        return Response.json(200, Json.object().put("status", "ok"));
    }

    private static Response ready(Call call) {
        try {
            call.session().query(Sql.of("SELECT 1"), row -> {});
            return ok();
        } catch (Failure failure) {
            throw ErrorCode.UNAVAILABLE.failure(
                    failure.isInternal() ? "The database does not answer" : failure.message());
        }
    }

    private static Route route(String path, Route.Handler handler) {
        return new Route(path, Route.BUILT_IN, null, Map.of("GET", new Route.Endpoint(Gate.PUBLIC, handler)));
    }
}
