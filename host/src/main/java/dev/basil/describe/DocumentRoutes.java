package dev.basil.describe;

import dev.basil.access.Gate;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.http.Response;
import dev.basil.model.Callbacks;
import dev.basil.plan.Viewer;
import dev.basil.route.Call;
import dev.basil.route.Route;
import dev.basil.site.LiveSite;
import dev.basil.text.Bundled;
import java.util.List;
import java.util.Map;

/** {@code /openapi.json}, and Swagger UI at {@code /docs}. */
public record DocumentRoutes(Config config, Mode mode, LiveSite sites) {
    private static final String SOURCE = Route.BUILT_IN + " (docs)";
    private static final String POLICY =
            "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; frame-ancestors 'none'";

    public List<Route> routes() {
        return List.of(
                route("/openapi.json", this::document),
                route(
                        "/rest/v1",
                        call -> document(call).with("Content-Type", "application/openapi+json; charset=utf-8")),
                route(
                        "/docs",
                        call -> Response.of(200, Response.HTML, Bundled.read("/openapi/index.html"))
                                .with("Content-Security-Policy", POLICY)),
                route("/docs/start.js", call -> asset("/openapi/start.js")),
                route("/docs/swagger-ui.css", call -> asset(swaggerFolder() + "/swagger-ui.css")),
                route("/docs/swagger-ui-bundle.js", call -> asset(swaggerFolder() + "/swagger-ui-bundle.js")));
    }

    /** The site's author sees every route, and anybody else those that they may reach. */
    private Response document(Call call) {
        Viewer viewer = mode == Mode.DEV
                ? Viewer.system(Callbacks.NONE)
                : call.pipeline(Viewer.Reach.CLIENT).viewer();
        return Response.json(200, new OpenApi(config, sites.get(), viewer).document())
                .with("Cache-Control", "private, no-cache");
    }

    private static Response asset(String path) {
        return Response.of(
                        200,
                        (path.endsWith(".css") ? "text/css" : "text/javascript") + "; charset=utf-8",
                        Bundled.read(path))
                .with("Cache-Control", "max-age=3600");
    }

    private static String swaggerFolder() {
        return Bundled.webjar("org.webjars", "swagger-ui");
    }

    private Route route(String path, Route.Handler handler) {
        return new Route(path, SOURCE, config.rateLimit(), Map.of("GET", new Route.Endpoint(Gate.PUBLIC, handler)));
    }
}
