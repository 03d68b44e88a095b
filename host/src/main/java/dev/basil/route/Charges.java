package dev.basil.route;

import dev.basil.access.Caller;
import dev.basil.config.Quota;
import dev.basil.config.RateLimits;
import dev.basil.http.Response;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The rate limits that one request has counted against. */
public final class Charges {
    private final RateLimiter limiter;
    private final RateLimits limits;
    private final Caller caller;
    private final String ip;
    private final Set<String> sources = new HashSet<>();
    private RateLimiter.@Nullable Allowance tightest;

    public Charges(RateLimiter limiter, RateLimits limits, Caller caller, String ip) {
        this.limiter = limiter;
        this.limits = limits;
        this.caller = caller;
        this.ip = ip;
    }

    /**
     * Counts the start of an operation, which is a request or a root field of GraphQL, against the route's limit.
     *
     * @throws dev.basil.error.Failure 429 past the limit
     */
    public synchronized void begin(Route route) {
        sources.clear();
        addOnce(route);
    }

    /** As {@link #begin}, for a further route that the operation reaches. It counts once, however often it is reached. */
    public synchronized void addOnce(Route route) {
        Quota quota = limits.of(route.limit(), caller.role());
        if (quota == null || sources.contains(route.source())) {
            return;
        }
        RateLimiter.Allowance allowance = limiter.take(route.source(), quota, caller, ip);
        if (tightest == null || !allowance.granted() || allowance.remaining() < tightest.remaining()) {
            tightest = allowance;
        }
        allowance.check();
        sources.add(route.source());
    }

    /** Adds the headers of the limit that has the fewest requests left. */
    public synchronized Response mark(Response response) {
        return tightest == null ? response : tightest.mark(response);
    }
}
