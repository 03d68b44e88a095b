package dev.basil.api.graphql;

import dev.basil.platform.config.Section;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The settings of {@code /graphql}.
 *
 * @param cost the most values that one operation may ask for
 * @param persisted a folder of {@code .graphql} files that clients may name, if any
 * @param onlyPersisted whether nothing else may be run, except by admins
 */
public record GraphqlSettings(int depth, int cost, @Nullable Path persisted, boolean onlyPersisted) {
    /** Null when it is off. */
    static @Nullable GraphqlSettings read(Section root, Path home) {
        boolean brief = !root.isSection("graphql");
        if (brief && !root.flag("graphql", false)) {
            return null;
        }
        Section graphql = brief ? root.empty("graphql") : root.section("graphql");
        Path persisted = graphql.path("persisted", home).orElse(null);
        boolean only = graphql.flag("only_persisted", false);
        if (persisted == null ? only : !Files.isDirectory(persisted)) {
            throw graphql.mistake("persisted", "must name a folder of .graphql files");
        }
        return new GraphqlSettings(
                graphql.number("depth", 10, 1, 100), graphql.count("cost", 100_000), persisted, only);
    }
}
