package dev.basil.server;

import static java.util.Objects.requireNonNullElse;

import dev.basil.access.Caller;
import dev.basil.access.Standing;
import dev.basil.account.Secrets;
import dev.basil.account.Tokens;
import dev.basil.admin.AdminRoutes;
import dev.basil.auth.AdminSetup;
import dev.basil.auth.AuthRoutes;
import dev.basil.auth.Authenticator;
import dev.basil.auth.SessionCookie;
import dev.basil.auth.SignInDesk;
import dev.basil.auth.SupabaseRoutes;
import dev.basil.concurrent.Workers;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.console.ConsoleRoutes;
import dev.basil.console.PageReload;
import dev.basil.database.Changes;
import dev.basil.database.Database;
import dev.basil.database.Observer;
import dev.basil.database.Replica;
import dev.basil.database.Session;
import dev.basil.describe.DocumentRoutes;
import dev.basil.error.Failure;
import dev.basil.grant.CallerStanding;
import dev.basil.grant.StoredPermissions;
import dev.basil.graphql.GraphqlDoor;
import dev.basil.http.Request;
import dev.basil.log.RecentRequests;
import dev.basil.log.Trace;
import dev.basil.migration.SystemTables;
import dev.basil.model.Model;
import dev.basil.model.Resource;
import dev.basil.pipeline.ResultCache;
import dev.basil.realtime.Subscribers;
import dev.basil.rest.SchemaRoutes;
import dev.basil.route.Call;
import dev.basil.route.Charges;
import dev.basil.route.Host;
import dev.basil.route.RateLimiter;
import dev.basil.route.Route;
import dev.basil.route.Router;
import dev.basil.site.LiveSite;
import dev.basil.site.Site;
import dev.basil.site.SiteLoader;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What a host keeps from one version of its site to the next. */
public final class Services implements Host, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Services.class);
    private static final int LONGEST_LOGGED_SQL = 2000;

    final Config config;
    final Mode mode;
    final Database database;
    final RateLimiter limiter;
    final Authenticator authenticator;
    final ChangeFeed feed;
    final Workers workers;
    final RecentRequests requests = new RecentRequests();
    final PageReload pages;
    final AdminSetup setup;

    private final @Nullable Replica replica;
    private final StoredPermissions permissions;
    private final ResultCache cache;
    private final Subscribers subscribers;
    private final SignInDesk desk;
    private final Tokens tokens;
    private final SiteLoader loader;
    private final LiveSite sites;
    private final Metrics metrics;

    public Services(Config config, Mode mode, Database database, @Nullable Replica replica, String secret) {
        this.tokens = new Tokens(config.auth().tokens().withSecret(secret));
        this.config = config;
        this.mode = mode;
        this.database = database;
        this.replica = replica;
        this.workers = new Workers(config.limits().workers(), config.limits().queue());
        this.limiter = new RateLimiter(config.rateLimits().shared() ? database : null);
        this.cache = new ResultCache(config.limits().cache());
        this.subscribers = new Subscribers(config.limits().subscribers());
        this.permissions = new StoredPermissions(config.grammar());
        this.authenticator = new Authenticator(tokens, new SessionCookie(config));
        this.desk = new SignInDesk(config, tokens, limiter);
        this.setup = new AdminSetup(desk);
        this.pages = new PageReload(config.statics(), mode);
        this.loader = new SiteLoader(
                config,
                database,
                this::builtIn,
                standing(Caller.ANONYMOUS, database.session()),
                mode != Mode.SERVE || !config.migrations().exist());
        this.sites = new LiveSite(loader, () -> {
            cache.clear();
            subscribers.reset("The site has been reloaded");
        });
        this.feed = new ChangeFeed(this);
        this.metrics = new Metrics(this);
        reloadPermissions();
    }

    public Standing standing(Caller caller, Session session) {
        return new CallerStanding(permissions, config.grants(), caller, session);
    }

    public StoredPermissions permissions() {
        return permissions;
    }

    public SiteLoader loader() {
        return loader;
    }

    /** A session whose statements are traced, and whose commits reach every node. */
    public Session session(Model model) {
        return session(model, null, null);
    }

    @Override
    public ResultCache cache() {
        return cache;
    }

    @Override
    public Subscribers subscribers() {
        return subscribers;
    }

    @Override
    public Optional<Route> routeOf(Resource resource) {
        return sites.get().router().find("/rest/v1/" + resource.name()).map(Router.Match::route);
    }

    @Override
    public Call renewed(Call call) {
        Session session = session(call.model());
        return new Call(
                call.request(),
                call.params(),
                call.caller(),
                standing(call.caller(), session),
                call.model(),
                session,
                call.scripts(),
                call.charges(),
                this);
    }

    @Override
    public boolean isCurrent(Call call) {
        try {
            // A subscription that began while the site was being swapped must not keep the old rules.
            return call.model().equals(sites.get().model())
                    && authenticator
                            .identify(call.request(), database.session())
                            .equals(call.caller());
        } catch (Failure refused) {
            return false;
        }
    }

    @Override
    public void close() {
        subscribers.close();
        pages.close();
        workers.close();
        limiter.close();
        sites.close();
    }

    /** The call that answers a request. With {@code replicable}, it reads from the replica unless its caller has just written. */
    Call call(
            Request request,
            Site site,
            Map<String, String> params,
            Caller caller,
            Charges charges,
            boolean replicable) {
        String client = replica == null ? null : Secrets.digest(requireNonNullElse(caller.id(), request.ip()));
        boolean replicated = client != null && replicable && !feed.mayHaveWritten(client);
        Session session = session(site.model(), client, replicated ? replica : null);
        // A grant that has been revoked must not live on in the replica.
        return new Call(
                request,
                params,
                caller,
                standing(caller, replicated ? database.session() : session),
                site.model(),
                session,
                site.scripts()::callbacks,
                charges,
                this);
    }

    LiveSite sites() {
        return sites;
    }

    Metrics metrics() {
        return metrics;
    }

    void reloadPermissions() {
        if (SystemTables.exist(database.session())) {
            permissions.reload(database.session());
        }
    }

    private Session session(Model model, @Nullable String client, @Nullable Replica readFrom) {
        return database.session(
                new Observer() {
                    @Override
                    public void ran(String sql, long nanos) {
                        Trace.current().ifPresent(trace -> trace.ran(mode == Mode.DEV ? sql : null, nanos));
                        if (nanos >= config.log().slowQuery().toNanos()) {
                            LOG.warn(
                                    "Slow query, {} ms: {}",
                                    Trace.millis(nanos),
                                    sql.substring(0, Math.min(sql.length(), LONGEST_LOGGED_SQL)));
                        }
                    }

                    @Override
                    public void committing(Session session, Changes changes) {
                        feed.committing(session, changes, model, client);
                    }

                    @Override
                    public void committed(Changes changes) {
                        feed.committed(changes, client);
                    }
                },
                readFrom);
    }

    private List<Route> builtIn() {
        return Stream.of(
                        HealthRoutes.routes(),
                        List.of(metrics.route(), setup.route()),
                        ConsoleRoutes.routes(),
                        pages.routes(),
                        config.graphql() == null
                                ? List.<Route>of()
                                : List.of(new GraphqlDoor(config, mode, config.graphql(), permissions).route()),
                        new DocumentRoutes(config, mode, sites).routes(),
                        new AuthRoutes(desk).routes(),
                        new SupabaseRoutes(desk).routes(),
                        new AdminRoutes(config, mode, permissions, sites, tokens, requests).routes(),
                        new SchemaRoutes(config).routes())
                .flatMap(List::stream)
                .toList();
    }
}
