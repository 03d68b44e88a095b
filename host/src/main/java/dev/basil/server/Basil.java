package dev.basil.server;

import dev.basil.account.Secrets;
import dev.basil.account.Tokens;
import dev.basil.auth.AuthRoutes;
import dev.basil.auth.Authenticator;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.config.SigningSecret;
import dev.basil.database.Database;
import dev.basil.http.WebServer;
import dev.basil.site.LiveSite;
import dev.basil.site.Site;
import dev.basil.site.SiteLoader;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.stream.Stream;

/** A running host. */
public final class Basil implements AutoCloseable {
    private final Config config;
    private final Database database;
    private final LiveSite sites;
    private final WebServer server;

    private Basil(Config config, Database database, LiveSite sites, WebServer server) {
        this.config = config;
        this.database = database;
        this.sites = sites;
        this.server = server;
    }

    /** @throws Failure with the one reason why it cannot start */
    public static Basil start(Config config, Mode mode) {
        Tokens tokens = tokens(config, SigningSecret.of(config, mode));
        Deque<Runnable> undo = new ArrayDeque<>();
        try {
            Database database = Databases.open(config);
            undo.push(database::close);
            SiteLoader loader = loader(config, database, tokens);
            LiveSite sites = mode == Mode.DEV ? LiveSite.watched(loader) : LiveSite.fixed(loader);
            undo.push(sites::close);
            Dispatcher dispatcher = new Dispatcher(mode, sites, database, new Authenticator(tokens));
            return new Basil(config, database, sites, new WebServer(config.server(), config.limits(), dispatcher));
        } catch (RuntimeException e) {
            undo.forEach(Runnable::run);
            throw e;
        }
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
        server.close();
        sites.close();
        database.close();
    }

    private static SiteLoader loader(Config config, Database database, Tokens tokens) {
        return new SiteLoader(
                config,
                database,
                Stream.concat(HealthRoutes.routes().stream(), new AuthRoutes(config, tokens).routes().stream())
                        .toList());
    }
}
