package dev.basil.config;

import dev.basil.database.Database;
import dev.basil.error.Failure;
import dev.basil.grant.GrantTemplates;
import dev.basil.migration.Migrations;
import dev.basil.query.PageSize;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The settings of one site. Every path is absolute.
 *
 * @param home the folder of the settings file
 * @param rowSecurity whether resources run under the caller's database role
 * @param rateLimit null when requests are not limited
 */
public record Config(
        Path home,
        Listener server,
        Path site,
        List<Mount> mounts,
        Database.Settings database,
        boolean rowSecurity,
        Auth auth,
        GrantTemplates grants,
        @Nullable Quota rateLimit,
        PageSize pagination,
        Rest rest,
        Limits limits,
        Map<String, String> env) {

    public record Listener(String host, int port) {}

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

    public Migrations migrations() {
        return new Migrations(home.resolve("migrations"));
    }
}
