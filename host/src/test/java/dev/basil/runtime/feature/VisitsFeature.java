package dev.basil.runtime.feature;

import com.google.auto.service.AutoService;
import dev.basil.db.Session;
import dev.basil.model.access.Gate;
import dev.basil.ops.migration.SystemTables;
import dev.basil.platform.config.Section;
import dev.basil.util.text.Json;
import dev.basil.web.http.Response;
import dev.basil.web.route.Call;
import dev.basil.web.route.Route;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;

/** A whole feature in one file, as CONTRIBUTING.md shows it. It counts visits when the key {@code visits} is set. */
public record VisitsFeature(String greeting, ServerContext server) implements Feature {
    @AutoService(Feature.Provider.class)
    public static final class Loader implements Provider {
        @Override
        public Optional<Function<ServerContext, Feature>> configure(Section root, Path home) {
            return root.section("visits")
                    .text("greeting")
                    .map(greeting -> server -> new VisitsFeature(greeting, server));
        }
    }

    @Override
    public Optional<SystemTables.Steps> tables() {
        return Optional.of(
                new SystemTables.Steps("_basil_visits_format", List.of("CREATE TABLE _basil_visits (event text)")));
    }

    @Override
    public List<Route> routes() {
        return List.of(new Route(
                "/visits", Route.BUILT_IN, null, Map.of("POST", new Route.Endpoint(Gate.SIGNED_IN, this::visit))));
    }

    @Override
    public void start() {
        record("start");
    }

    @Override
    public void stop() {
        record("stop");
    }

    private Response visit(Call call) {
        call.session()
                .update("INSERT INTO _basil_visits VALUES (?)", call.caller().id());
        return Response.json(200, Json.object().put("greeting", greeting));
    }

    private void record(String event) {
        try (Session session = server.session(server.sites().get().model())) {
            session.update("INSERT INTO _basil_visits VALUES (?)", event);
        }
    }
}
