package dev.basil.api.graphql;

import dev.basil.platform.config.Section;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * The settings of {@code /graphql}.
 *
 * @param cost the maximum number of values that one operation may request
 * @param persisted the folder of {@code .graphql} files that clients may run by name, or null if there is none
 * @param onlyPersisted whether callers other than admins may run only those files
 */
public record GraphqlSettings(int depth, int cost, @Nullable Path persisted, boolean onlyPersisted) {
    /** Reads the settings, or returns null if GraphQL is turned off. */
    static @Nullable GraphqlSettings read(Section root, Path home) {
        boolean isFlag = !root.isSection("graphql");
        if (isFlag && !root.flag("graphql", false)) {
            return null;
        }
        Section graphql = isFlag ? root.empty("graphql") : root.section("graphql");
        Path persisted = graphql.path("persisted", home).orElse(null);
        boolean only = graphql.flag("only_persisted", false);
        if (persisted == null ? only : !Files.isDirectory(persisted)) {
            throw graphql.mistake("persisted", "must name a folder of .graphql files");
        }
        return new GraphqlSettings(
                graphql.number("depth", 10, 1, 100), graphql.count("cost", 100_000), persisted, only);
    }
}
