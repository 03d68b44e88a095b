package dev.basil.server;

import dev.basil.account.Tokens;
import dev.basil.auth.FirstAdmin;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.config.SigningSecret;
import dev.basil.database.Database;
import dev.basil.error.Failure;
import dev.basil.http.WebServer;
import dev.basil.site.LiveSite;
import java.util.ArrayDeque;
import java.util.Deque;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running host. */
public final class Basil implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Basil.class);

    private final Config.Listener listener;
    private final Database database;
    private final LiveSite sites;
    private final WebServer server;

    /** What to stop, latest first. */
    private final Deque<Runnable> parts = new ArrayDeque<>();

    private Basil(Config config, Mode mode) {
        this.listener = config.server();
        String secret = SigningSecret.of(config, mode);
        try {
            database = Databases.open(config);
            parts.push(database::close);
            if (config.migrations().exist()) {
                config.migrations().apply(database).forEach(file -> LOG.info("Applied {}", file));
            }
            FirstAdmin.ensure(config.auth().firstAdmin(), database.session());
            Services services = new Services(config, mode, database, secret);
            sites = services.sites();
            if (mode == Mode.DEV) {
                sites.watch();
            } else {
                sites.load();
            }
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
        return new Basil(config, mode);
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
