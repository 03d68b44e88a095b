package dev.basil.app.server;

import dev.basil.db.sql.Sql;
import dev.basil.model.access.Gate;
import dev.basil.platform.log.Trace;
import dev.basil.runtime.feature.Feature;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.Route;
import java.util.List;
import java.util.Map;

/**
 * Serves the health checks: {@code /health/live} succeeds if the process responds, and {@code /health/ready} if its
 * database does too.
 */
final class HealthRoutes implements Feature {
    static final String LIVE = "/health/live";

    @Override
    public List<Route> routes() {
        return List.of(route(LIVE, call -> ok()), route("/health/ready", HealthRoutes::ready));
    }

    static Response live(Trace trace) {
        trace.setRoute(LIVE);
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
