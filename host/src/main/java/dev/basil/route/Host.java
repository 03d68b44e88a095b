package dev.basil.route;

import dev.basil.model.Resource;
import dev.basil.pipeline.ResultCache;
import dev.basil.realtime.Subscribers;
import java.util.Optional;

/** What outlasts a request, and a handler may need. */
public interface Host {
    ResultCache cache();

    Subscribers subscribers();

    /** The route whose rate limit a use of the resource counts against. */
    Optional<Route> routeOf(Resource resource);

    /** The call as it would be now, with the caller's grants read afresh. */
    Call renewed(Call call);

    /** Whether the call's credentials still stand for the same caller. */
    boolean isCurrent(Call call);
}
