package dev.basil.config;

import dev.basil.database.Database;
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
 * @param rateLimit null when requests are not limited
 */
public record Config(
        Path home,
        Listener server,
        Path site,
        List<Mount> mounts,
        Database.Settings database,
        Auth auth,
        @Nullable Quota rateLimit,
        PageSize pagination,
        Rest rest,
        Limits limits,
        Map<String, String> env) {

    public record Listener(String host, int port) {}

    /** A module that is served at a path of the site's choosing. */
    public record Mount(String path, Path module) {}

    /** {@code secret} is empty when the file gives none. */
    public record Auth(String secret, boolean registrationOpen, Duration accessTime, Duration refreshTime) {}

    /** @throws Failure naming the line that is wrong */
    public static Config read(Path file, Map<String, String> environment) {
        return ConfigReader.read(file, environment);
    }

    public Config withPort(int port) {
        return new Config(
                home,
                new Listener(server.host(), port),
                site,
                mounts,
                database,
                auth,
                rateLimit,
                pagination,
                rest,
                limits,
                env);
    }
}
