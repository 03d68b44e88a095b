package dev.basil.runtime.feature;

import dev.basil.db.Session;
import dev.basil.identity.account.Tokens;
import dev.basil.identity.grant.GrantTemplates;
import dev.basil.identity.grant.StoredPermissions;
import dev.basil.model.Model;
import dev.basil.platform.config.AuthSettings;
import dev.basil.platform.config.CorsSettings;
import dev.basil.platform.config.Mode;
import dev.basil.platform.config.RateLimits;
import dev.basil.platform.log.RecentRequests;
import dev.basil.query.QuerySettings;
import dev.basil.runtime.site.LiveSite;
import dev.basil.web.route.RateLimiter;
import dev.basil.web.route.TableEndpoints;
import java.time.Clock;

/** What a server lends to its features. A feature takes what it needs from here when it is made, and passes that on. */
public interface ServerContext {
    Mode mode();

    Clock clock();

    LiveSite sites();

    /** A session whose statements are traced, and whose commits reach every node. */
    Session session(Model model);

    Tokens tokens();

    RateLimiter limiter();

    StoredPermissions permissions();

    RecentRequests requests();

    TableEndpoints.Factory tableEndpoints();

    AuthSettings auth();

    RateLimits rateLimits();

    CorsSettings cors();

    GrantTemplates grants();

    QuerySettings queries();
}
