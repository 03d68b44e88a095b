package dev.basil.server;

import dev.basil.access.Caller;
import dev.basil.access.Standing;
import dev.basil.account.Tokens;
import dev.basil.admin.AdminRoutes;
import dev.basil.auth.AuthRoutes;
import dev.basil.auth.Authenticator;
import dev.basil.auth.SessionCookie;
import dev.basil.auth.SignInDesk;
import dev.basil.auth.SupabaseRoutes;
import dev.basil.config.Config;
import dev.basil.config.Mode;
import dev.basil.database.Database;
import dev.basil.database.Session;
import dev.basil.describe.DocumentRoutes;
import dev.basil.grant.CallerStanding;
import dev.basil.grant.StoredPermissions;
import dev.basil.rest.SchemaRoutes;
import dev.basil.route.RateLimiter;
import dev.basil.route.Route;
import dev.basil.site.LiveSite;
import dev.basil.site.SiteLoader;
import java.util.List;
import java.util.stream.Stream;

/** What a host keeps from one version of its site to the next. */
public final class Services {
    final Config config;
    final Database database;
    final RateLimiter limiter = new RateLimiter();
    final StoredPermissions permissions;
    final Authenticator authenticator;
    private final SignInDesk desk;
    private final Mode mode;
    private final SiteLoader loader;
    private final LiveSite sites;

    public Services(Config config, Mode mode, Database database, String secret) {
        this.mode = mode;
        Tokens tokens = new Tokens(config.auth().tokens().withSecret(secret));
        this.config = config;
        this.database = database;
        this.permissions = new StoredPermissions(config.limits().query());
        this.authenticator = new Authenticator(tokens, new SessionCookie(config));
        this.desk = new SignInDesk(config, tokens, limiter);
        permissions.reload(database.session());
        this.loader = new SiteLoader(
                config,
                database,
                this::builtIn,
                standing(Caller.ANONYMOUS, database.session()),
                mode != Mode.SERVE || !config.migrations().exist());
        this.sites = new LiveSite(loader);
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

    LiveSite sites() {
        return sites;
    }

    private List<Route> builtIn() {
        return Stream.of(
                        new DocumentRoutes(config, mode, sites).routes(),
                        HealthRoutes.routes(),
                        new AuthRoutes(desk).routes(),
                        new SupabaseRoutes(desk).routes(),
                        new AdminRoutes(config, permissions).routes(),
                        new SchemaRoutes(config).routes())
                .flatMap(List::stream)
                .toList();
    }
}
