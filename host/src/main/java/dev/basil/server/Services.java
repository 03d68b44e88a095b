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
import dev.basil.database.Database;
import dev.basil.database.Session;
import dev.basil.grant.CallerStanding;
import dev.basil.grant.StoredPermissions;
import dev.basil.rest.SchemaRoutes;
import dev.basil.route.RateLimiter;
import dev.basil.route.Route;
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

    public Services(Config config, Database database, String secret) {
        Tokens tokens = new Tokens(config.auth().tokens().withSecret(secret));
        this.config = config;
        this.database = database;
        this.permissions = new StoredPermissions(config.limits().query());
        this.authenticator = new Authenticator(tokens, new SessionCookie(config));
        this.desk = new SignInDesk(config, tokens, limiter);
        permissions.reload(database.session());
    }

    public Standing standing(Caller caller, Session session) {
        return new CallerStanding(permissions, config.grants(), caller, session);
    }

    public StoredPermissions permissions() {
        return permissions;
    }

    public SiteLoader loader() {
        List<Route> builtIn = Stream.of(
                        HealthRoutes.routes(),
                        new AuthRoutes(desk).routes(),
                        new SupabaseRoutes(desk).routes(),
                        new AdminRoutes(config, permissions).routes(),
                        new SchemaRoutes(config).routes())
                .flatMap(List::stream)
                .toList();
        return new SiteLoader(config, database, builtIn, standing(Caller.ANONYMOUS, database.session()));
    }
}
