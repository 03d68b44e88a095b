package dev.basil.app.config;

import static java.util.Objects.requireNonNull;

import dev.basil.db.Database;
import dev.basil.db.DatabaseDriver;
import dev.basil.db.DatabaseDriver.Capability;
import dev.basil.db.drivers.Drivers;
import dev.basil.engine.file.FileStore;
import dev.basil.identity.grant.GrantTemplates;
import dev.basil.platform.config.AuthSettings;
import dev.basil.platform.config.CorsSettings;
import dev.basil.platform.config.Limits;
import dev.basil.platform.config.ListenSettings;
import dev.basil.platform.config.LogSettings;
import dev.basil.platform.config.MailSettings;
import dev.basil.platform.config.RateLimits;
import dev.basil.platform.config.RealtimeSettings;
import dev.basil.platform.config.RedisSettings;
import dev.basil.platform.config.RestSettings;
import dev.basil.platform.config.ScriptConcurrency;
import dev.basil.platform.config.Section;
import dev.basil.platform.config.SiteOperators;
import dev.basil.platform.config.StaticMount;
import dev.basil.platform.config.StoreSettings;
import dev.basil.platform.config.TracingSettings;
import dev.basil.platform.config.Variables;
import dev.basil.query.PageSize;
import dev.basil.runtime.backup.BackupSettings;
import dev.basil.runtime.feature.Feature;
import dev.basil.runtime.feature.ServerContext;
import dev.basil.runtime.site.SiteSettings;
import dev.basil.util.crypto.Keyring;
import dev.basil.util.error.Spelling;
import dev.basil.util.storage.FolderStore;
import dev.basil.util.storage.ObjectStore;
import dev.basil.util.storage.TempFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.ServiceLoader;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads {@code basil.yaml} into a {@link Config}, with the defaults for the keys that it leaves out. */
final class ConfigReader {

    private ConfigReader() {}

    static Config read(Path file, Map<String, String> environment, Map<String, String> overrides, Clock clock) {
        Path home = requireNonNull(file.toAbsolutePath().normalize().getParent());
        Variables variables = Variables.of(home.resolve(".env"), environment, overrides);
        return read(Section.of(file, variables), variables, home, clock);
    }

    static Config read(Section root, Variables variables, Path home, Clock clock) {
        Section limits = root.section("limits");
        Path site = root.path("site", home).orElse(home.resolve("sites"));
        Section storage = root.section("database");
        Database.Settings own = database(storage, limits, clock, keys(root.section("encryption")));
        Database.Settings database = own.attaching(SourceSettings.read(
                root.section("sources"),
                own,
                home,
                variables.override(SourceSettings.TESTING).isPresent()));
        Set<Capability> capabilities =
                Drivers.find(database.url()).map(DatabaseDriver::capabilities).orElse(Set.of());
        boolean rowSecurity = storage.flag("row_security", false);
        if (rowSecurity && !capabilities.contains(Capability.ROW_SECURITY)) {
            throw storage.mistake("row_security", "needs PostgreSQL");
        }
        String readUrl = furtherUrl(storage, "read_url", database.url());
        RedisSettings redis = RedisSettings.read(root.section("redis"));
        RateLimits rateLimits =
                RateLimits.read(root, capabilities.contains(Capability.SHARED_RATE_LIMITS), redis != null);
        Map<Boolean, List<Section>> routes = root.sections("routes").stream()
                .collect(Collectors.partitioningBy(
                        route -> route.choice("type", "api", "static").equals("static")));
        Stream<StaticMount> statics =
                routes.getOrDefault(true, List.of()).stream().map(route -> folder(route, home, site));
        Section scripts = root.section("scripts");
        boolean overlap = scripts.flag("overlap", false);
        Limits bounds = Limits.read(limits, overlap);
        StoreSettings files = StoreSettings.read(root.section("storage"), "url", "data/files", home);
        Config config = new Config(
                home,
                ListenSettings.read(root.section("server"), root.section("metrics"), home),
                site,
                routes.getOrDefault(false, List.of()).stream()
                        .map(route -> mount(route, home, site))
                        .toList(),
                Stream.concat(statics, Stream.of(StaticMount.read(root.section("static"), "", site.resolve("public"))))
                        .toList(),
                CorsSettings.read(root.section("cors")),
                LogSettings.read(root.section("log"), home),
                TracingSettings.read(root.section("tracing")),
                database,
                readUrl,
                storage.duration("read_lag", "5s"),
                rowSecurity,
                redis,
                AuthSettings.read(root.section("auth"), variables, rateLimits.standard(), home, site),
                grants(root.section("grants")),
                rateLimits,
                features(root, home),
                pagination(root.section("pagination")),
                RestSettings.read(root.section("rest"), capabilities.contains(Capability.SCHEMAS)),
                bounds,
                ScriptConcurrency.read(scripts, overlap, bounds),
                SiteOperators.read(root.section("operators")),
                MailSettings.read(root.section("mail"), home),
                new FileStore(
                        files.store(), new TempFiles(home.resolve("data/uploads")), database.keys(), bounds.upload()),
                BackupSettings.read(root.section("backup"), home, files.s3()),
                RealtimeSettings.read(root.section("realtime")),
                root.section("env").texts());
        root.refuseUnknownKeys();
        refuseServedStore(root, "storage", config.files().objects(), config.statics());
        refuseServedStore(root, "backup", config.backups().to().store(), config.statics());
        return config;
    }

    private static void refuseServedStore(Section root, String key, ObjectStore store, List<StaticMount> statics) {
        if (store instanceof FolderStore folder
                && root.has(key)
                && statics.stream().anyMatch(mount -> real(folder.root()).startsWith(real(mount.folder())))) {
            throw root.mistake(
                    key, "names a folder that is served as static files, where anyone could download what it holds");
        }
    }

    /** An empty item is skipped, so that an old key can come from a variable that is set only during a rotation. */
    private static Keyring keys(Section encryption) {
        return Keyring.parse(encryption.list("keys").stream()
                        .map(String::strip)
                        .filter(key -> !key.isEmpty())
                        .toList())
                .orElseThrow(() -> encryption.mistake(
                        "keys", "must each be 64 hexadecimal digits. Make one with `openssl rand -hex 32`."));
    }

    /** The order is that of the providers' names, since the service loader promises none. */
    private static List<Function<ServerContext, Feature>> features(Section root, Path home) {
        return ServiceLoader.load(Feature.Provider.class, Feature.class.getClassLoader()).stream()
                .sorted(Comparator.comparing(provider -> provider.type().getName()))
                .flatMap(provider -> provider.get().configure(root, home).stream())
                .toList();
    }

    private static Database.Settings database(Section database, Section limits, Clock clock, Keyring keys) {
        String url = database.text("url", "sqlite:data/basil.db");
        return new Database.Settings(
                        url, database.count("pool", 10), limits.duration("statement_time", "10s"), clock, keys)
                .withDirectUrl(furtherUrl(database, "direct_url", url));
    }

    /** Reads another URL of the database's servers, or returns null if the key is not set. */
    static @Nullable String furtherUrl(Section database, String key, String mainUrl) {
        String url = database.text(key).orElse(null);
        Optional<DatabaseDriver> driver =
                Drivers.find(mainUrl).filter(found -> found.capabilities().contains(Capability.READ_REPLICAS));
        if (url != null && (driver.isEmpty() || !Drivers.find(url).equals(driver))) {
            throw database.mistake(key, "must be a PostgreSQL URL, and so must " + database.nameOf("url"));
        }
        return url;
    }

    private static GrantTemplates grants(Section grants) {
        List<String> declared = grants.names("permissions");
        Section templates = grants.section("templates");
        Map<String, GrantTemplates.Template> byName = new LinkedHashMap<>();
        for (String name : templates.keys()) {
            Section template = templates.section(name);
            List<String> permissions = template.names("permissions");
            permissions.stream()
                    .filter(permission -> !declared.contains(permission))
                    .findFirst()
                    .ifPresent(unknown -> {
                        throw template.mistake(
                                "permissions",
                                "names \"" + unknown + "\", which grants.permissions does not. "
                                        + Spelling.advice(unknown, declared));
                    });
            byName.put(
                    name,
                    new GrantTemplates.Template(
                            template.text("scope")
                                    .orElseThrow(() -> template.mistake("scope", "is required, such as Family")),
                            Set.copyOf(permissions)));
        }
        return new GrantTemplates(byName);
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
    private static SiteSettings.Mount mount(Section route, Path home, Path site) {

        String path = route.text("path", "");
        Optional<Path> module =
                route.path("module", home).filter(Files::isRegularFile).or(() -> route.path("module", site));
        route.refuseUnknownKeys();
        if (!path.startsWith("/")) {
            throw route.mistake("path", "must start with /");
        }
        return new SiteSettings.Mount(
                path,
                module.filter(Files::isRegularFile)
                        .orElseThrow(() -> route.mistake("module", "must name a file that exists")));
    }

    private static StaticMount folder(Section route, Path home, Path site) {
        String path = route.text("path", "");
        Optional<Path> given =
                route.path("dir", home).filter(Files::isDirectory).or(() -> route.path("dir", site));
        StaticMount mount = StaticMount.read(route, path, given.orElse(home));
        route.refuseUnknownKeys();
        if (!path.startsWith("/")) {
            throw route.mistake("path", "must start with /");
        }
        Path folder = given.filter(Files::isDirectory)
                .orElseThrow(() -> route.mistake("dir", "must name a folder that exists"));
        Path target = real(folder);
        if (real(home).startsWith(target)
                || real(site).startsWith(target)
                || Stream.of("api", "jobs")
                        .map(name -> real(site.resolve(name)))
                        .anyMatch(target::startsWith)) {
            throw route.mistake(
                    "dir",
                    "holds the site's modules or settings, which are never served. Give the files a folder of their own.");
        }
        return mount;
    }

    private static Path real(Path path) {
        try {
            return path.toRealPath();
        } catch (IOException missing) {
            return path;
        }
    }
}
