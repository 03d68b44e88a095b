package dev.basil.runtime.feature;

import dev.basil.ops.migration.SystemTables;
import dev.basil.platform.config.Section;
import dev.basil.web.route.Route;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/**
 * A part of the server that brings its own routes, tables, settings, and start and stop steps. To add one, implement this
 * and annotate its {@link Provider} with {@code @AutoService(Feature.Provider.class)}.
 */
public interface Feature {
    /** Says whether the feature is on, and how to make it. */
    interface Provider {
        /**
         * Reads the feature's keys from {@code basil.yaml}. Any key that nobody reads is refused as unknown.
         *
         * @param home the folder against which paths are resolved
         * @return what makes the feature for a server; empty if it is off, in which case it costs nothing
         */
        Optional<Function<ServerContext, Feature>> configure(Section root, Path home);
    }

    /** The SQL that makes the feature's tables. It runs before the site loads. */
    default Optional<SystemTables.Steps> tables() {
        return Optional.empty();
    }

    /** This is called each time the site loads, so what the routes keep lasts for one version of the site. */
    default List<Route> routes() {
        return List.of();
    }

    /** The folders of the site that the feature reads, and that a bundle must therefore hold. */
    default List<Path> folders() {
        return List.of();
    }

    /** Runs once the server listens. Commands that only inspect a site do not call it. */
    default void start() {}

    /** Runs once the last request has been answered, while the database is still open. */
    default void stop() {}
}
