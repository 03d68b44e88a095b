package dev.basil.server;

import dev.basil.account.Tokens;
import dev.basil.auth.FirstAdmin;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.config.SigningSecret;
import dev.basil.database.Database;
import dev.basil.http.WebServer;
import dev.basil.site.LiveSite;
import dev.basil.site.SiteLoader;
import java.util.ArrayDeque;
import java.util.Deque;

/** A running host. */
public final class Basil implements AutoCloseable {
    private final Config.Listener listener;
    private final Database database;
    private final LiveSite sites;
    private final WebServer server;

    /** What to stop, latest first. */
    private final Deque<Runnable> parts = new ArrayDeque<>();

    private Basil(Config config, Mode mode, Config.Listener listener) {
        this.listener = listener;
        String secret = SigningSecret.of(config, mode);
        try {
            database = Databases.open(config);
            parts.push(database::close);
            FirstAdmin.ensure(config.auth().firstAdmin(), database.session());
            Services services = new Services(config, database, secret);
            SiteLoader loader = services.loader();
            sites = mode == Mode.DEV ? LiveSite.watched(loader) : LiveSite.fixed(loader);
            parts.push(sites::close);
            parts.push(CatalogWatch.start(database, sites)::close);
            server = new WebServer(listener, config.limits(), new Dispatcher(mode, sites, services));
            parts.push(server::close);
        } catch (RuntimeException e) {
            close();
            throw e;
        }
    }

    /** @throws Failure with the one reason why it cannot start */
    public static Basil start(Config config, Mode mode) {
        return start(config, mode, config.server());
    }

    /** As {@link #start(Config, Mode)}, at another address than the settings give. */
    public static Basil start(Config config, Mode mode, Config.Listener listener) {
        return new Basil(config, mode, listener);
    }

    public static Tokens tokens(Config config, String secret) {
        return new Tokens(config.auth().tokens().withSecret(secret));
    }

    public String url() {
        String host = listener.host();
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
}
