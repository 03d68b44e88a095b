package dev.basil.config;

import dev.basil.database.Database;
import dev.basil.error.Failure;
import dev.basil.grant.GrantTemplates;
import dev.basil.migration.Migrations;
import dev.basil.query.Grammar;
import dev.basil.query.Operators;
import dev.basil.query.PageSize;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The settings of one site. Every path is absolute.
 *
 * @param home the folder of the settings file
 * @param rowSecurity whether resources run under the caller's database role
 * @param readUrl the URL of a replica, if any
 * @param readLag how long after a write its caller reads from the primary
 * @param jobs whether this node runs scheduled jobs
 * @param graphql null when it is off
 */
public record Config(
        Path home,
        Listener server,
        Path site,
        List<Mount> mounts,
        List<StaticMount> statics,
        Origins cors,
        Logging log,
        Database.Settings database,
        @Nullable String readUrl,
        Duration readLag,
        boolean rowSecurity,
        Auth auth,
        GrantTemplates grants,
        RateLimits rateLimits,
        boolean jobs,
        @Nullable Graphql graphql,
        PageSize pagination,
        Rest rest,
        Limits limits,
        Operators operators,
        Map<String, String> env) {

    /** A module that is served at a path of the site's choosing. */
    public record Mount(String path, Path module) {}

    /** @throws Failure naming the line that is wrong */
    public static Config read(Path file, Map<String, String> environment) {
        return read(file, environment, Map.of());
    }

    /** {@code overrides} are values that stand in place of the file's, under keys such as {@code server.port}. */
    public static Config read(Path file, Map<String, String> environment, Map<String, String> overrides) {
        return ConfigReader.read(file, environment, overrides);
    }

    /** Null when requests are not limited. */
    public @Nullable Quota rateLimit() {
        return rateLimits.standard();
    }

    public Grammar grammar() {
        return new Grammar(limits.query(), operators, false);
    }

    public Migrations migrations() {
        return new Migrations(home.resolve("migrations"));
    }
}
