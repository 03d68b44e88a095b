package dev.basil.api.console;

import com.google.auto.service.AutoService;
import dev.basil.platform.config.Section;
import dev.basil.runtime.feature.Feature;
import dev.basil.runtime.feature.ServerContext;
import dev.basil.web.route.Route;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** Serves the console at {@code /_/}. */
public final class ConsoleFeature implements Feature {
    @AutoService(Feature.Provider.class)
    public static final class Loader implements Provider {
        @Override
        public Optional<Function<ServerContext, Feature>> configure(Section root, Path home) {
            return Optional.of(server -> new ConsoleFeature());
        }
    }

    @Override
    public List<Route> routes() {
        return ConsoleRoutes.routes();
    }
}
