package dev.basil.server;

import dev.basil.account.Secrets;
import dev.basil.account.Tokens;
import dev.basil.admin.AdminRoutes;
import dev.basil.auth.AuthRoutes;
import dev.basil.auth.Authenticator;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.config.SigningSecret;
import dev.basil.database.Database;
import dev.basil.http.WebServer;
import dev.basil.rest.SchemaRoutes;
import dev.basil.site.LiveSite;
import dev.basil.site.Site;
import dev.basil.site.SiteLoader;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.stream.Stream;

/** A running host. */
public final class Basil implements AutoCloseable {
    private final Config config;
    private final Database database;
    private final LiveSite sites;
    private final WebServer server;

    /** What to stop, latest first. */
    private final Deque<Runnable> parts = new ArrayDeque<>();

    private Basil(Config config, Mode mode) {
        this.config = config;
        Tokens tokens = tokens(config, SigningSecret.of(config, mode));
        try {
            database = Databases.open(config);
            parts.push(database::close);
            SiteLoader loader = loader(config, database, tokens);
            sites = mode == Mode.DEV ? LiveSite.watched(loader) : LiveSite.fixed(loader);
            parts.push(sites::close);
            parts.push(CatalogWatch.start(database, sites)::close);
            server = new WebServer(
                    config.server(), config.limits(), new Dispatcher(mode, sites, database, new Authenticator(tokens)));
            parts.push(server::close);
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** @throws Failure with the one reason why it cannot start */
    public static Basil start(Config config, Mode mode) {
        return new Basil(config, mode);
    }

    /** Loads the site to look at it, and leaves its tables as they were. */
    public static Site inspect(Config config, Database database) {
        return loader(config, database, tokens(config, Secrets.token())).rehearse();
    }

    public static Tokens tokens(Config config, String secret) {
        return new Tokens(new Tokens.Settings(
                secret, config.auth().accessTime(), config.auth().refreshTime()));
    }

    public String url() {
        String host = config.server().host();
        return "http://" + (host.contains(":") ? "[" + host + "]" : host) + ":" + server.port();
    }

    public Database database() {
        return database;
    }

    public LiveSite sites() {
        return sites;
    }

    @Override
    public void close() {
        while (!parts.isEmpty()) {
            parts.pop().run();
        }
    }

    private static SiteLoader loader(Config config, Database database, Tokens tokens) {
        return new SiteLoader(
                config,
                database,
                Stream.of(
                                HealthRoutes.routes(),
                                new AuthRoutes(config, tokens).routes(),
                                new AdminRoutes(config).routes(),
                                new SchemaRoutes(config).routes())
                        .flatMap(List::stream)
                        .toList());
    }
}
