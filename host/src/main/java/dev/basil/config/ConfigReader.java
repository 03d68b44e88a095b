package dev.basil.config;

import static java.util.Objects.requireNonNull;

import dev.basil.database.Database;
import dev.basil.postgres.PostgresUrl;
import dev.basil.query.PageSize;
import dev.basil.text.Quantities;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/** The keys of {@code basil.yaml}, with their defaults. */
final class ConfigReader {
    private static final int LAST_PORT = 65_535;

    private ConfigReader() {}

    static Config read(Path file, Map<String, String> environment) {
        Path home = requireNonNull(file.toAbsolutePath().normalize().getParent());
        Variables variables = Variables.of(home.resolve(".env"), environment);
        Section root = Section.of(file, variables);
        Section server = root.section("server");
        Section limits = root.section("limits");
        Path site = root.path("site", home).orElse(home.resolve("sites"));
        Database.Settings database = database(root.section("database"), limits);
        Config config = new Config(
                home,
                new Config.Listener(server.text("host", "127.0.0.1"), server.number("port", 8080, 0, LAST_PORT)),
                site,
                root.sections("routes").stream()
                        .map(route -> mount(route, home, site))
                        .toList(),
                database,
                auth(root.section("auth"), variables),
                root.isOff("rate_limit") ? null : quota(root.section("rate_limit"), Quota.DEFAULT),
                pagination(root.section("pagination")),
                Rest.read(
                        root.section("rest"), PostgresUrl.parse(database.url()).isPresent()),
                Limits.read(limits),
                root.section("env").texts());
        root.refuseUnknownKeys();
        return config;
    }

    private static Database.Settings database(Section database, Section limits) {
        return new Database.Settings(
                database.text("url", "sqlite:data/basil.db"),
                database.count("pool", 10),
                limits.duration("statement_time", "10s"));
    }

    private static Config.Auth auth(Section auth, Variables variables) {
        return new Config.Auth(
                auth.text("secret", variables.find("JWT_SECRET").orElse("")),
                auth.choice("registration", "closed", "open").equals("open"),
                auth.duration("access_ttl", "1h"),
                auth.duration("refresh_ttl", "30d"));
    }

    private static Quota quota(Section quota, Quota standard) {
        return new Quota(
                quota.count("requests", standard.requests()),
                quota.duration("window", Quantities.describe(standard.window())));
    }

    private static PageSize pagination(Section pagination) {
        int max = pagination.count("max", PageSize.DEFAULT.max());
        int standard = pagination.count("default", Math.min(max, PageSize.DEFAULT.standard()));
        if (standard > max) {
            throw pagination.mistake("default", "is greater than pagination.max, which is " + max);
        }
        return new PageSize(standard, max);
    }

    /** A module is looked for beside the settings file, and then in the site's folder. */
    private static Config.Mount mount(Section route, Path home, Path site) {
        route.choice("type", "api");
        String path = route.text("path", "");
        Optional<Path> module =
                route.path("module", home).filter(Files::isRegularFile).or(() -> route.path("module", site));
        route.refuseUnknownKeys();
        if (!path.startsWith("/")) {
            throw route.mistake("path", "must start with /");
        }
        return new Config.Mount(
                path,
                module.filter(Files::isRegularFile)
                        .orElseThrow(() -> route.mistake("module", "must name a file that exists")));
    }
}
