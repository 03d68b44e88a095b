package dev.basil.server;

import dev.basil.account.Tokens;
import dev.basil.auth.FirstAdmin;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.config.SigningSecret;
import dev.basil.database.Database;
import dev.basil.database.Replica;
import dev.basil.error.Failure;
import dev.basil.http.WebServer;
import dev.basil.migration.SystemTables;
import dev.basil.site.LiveSite;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** A running host. */
public final class Basil implements AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Basil.class);

    private final Config config;
    private final Services services;
    private final WebServer server;

    /** What to stop, latest first. */
    private final Deque<Runnable> parts = new ArrayDeque<>();

    private Basil(Config config, Mode mode) {
        this.config = config;
        String secret = SigningSecret.of(config, mode);
        try {
            Database database = Databases.open(config);
            parts.push(database::close);
            migrate(config, database);
            FirstAdmin.ensure(config.auth().firstAdmin(), database.session());
            Replica replica = Databases.replica(config);
            if (replica != null) {
                parts.push(replica::close);
            }
            services = new Services(config, mode, database, replica, secret);
            parts.push(services::close);
            if (mode == Mode.DEV) {
                services.sites().watch();
            } else {
                services.sites().load();
            }
            parts.push(CatalogWatch.start(database, services.sites())::close);
            parts.push(services.feed.listen()::close);
            services.reloadPermissions();
            if (config.server().metricsPort() != null) {
                parts.push(MetricsPort.open(config, config.server().metricsPort(), services.metrics())::close);
            }
            server = new WebServer(config.server(), config.limits(), services.workers, new Front(services));
            if (config.jobs() && mode != Mode.TEST) {
                parts.push(new Scheduler(services)::close);
            }
            parts.push(server::close);
            parts.push(services.subscribers()::close);
            parts.push(services.pages::close);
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
        String host = config.server().host();
        return (config.server().tls() == null ? "http://" : "https://") + (host.contains(":") ? "[" + host + "]" : host)
                + ":" + server.port();
    }

    /** A new link by which the first admin can be made, unless there is one. */
    public Optional<String> setupLink() {
        return SystemTables.exist(database().session())
                ? services.setup.offer(database().session()).map(path -> url() + path)
                : Optional.empty();
    }

    public Database database() {
        return services.database;
    }

    public LiveSite sites() {
        return services.sites();
    }

    /** Applies pending migrations and loads the site again. If either fails, the site that is serving stays. */
    public void reload() {
        try {
            migrate(config, database());
            if (sites().reload()) {
                LOG.info("Reloaded the site");
            }
        } catch (Failure failure) {
            LOG.error("{} (the last good site keeps serving)", failure.message());
        }
    }

    /** Lets the requests and jobs in progress finish, and then stops. */
    @Override
    public synchronized void close() {
        while (!parts.isEmpty()) {
            parts.pop().run();
        }
    }

    private static void migrate(Config config, Database database) {
        if (config.migrations().exist()) {
            config.migrations().apply(database).forEach(file -> LOG.info("Applied {}", file));
        }
    }
}
