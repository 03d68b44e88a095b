package dev.basil.web.route;

import dev.basil.model.access.Caller;
import dev.basil.model.access.Quota;
import dev.basil.platform.config.RateLimits;
import dev.basil.web.http.Response;
import java.util.HashSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The rate limits that one request has counted against. */
public final class RateLimitCharges {
    private final RateLimiter limiter;
    private final RateLimits limits;
    private final Caller caller;
    private final String ip;
    private final Set<String> sources = new HashSet<>();
    private RateLimiter.@Nullable Allowance tightest;

    public RateLimitCharges(RateLimiter limiter, RateLimits limits, Caller caller, String ip) {
        this.limiter = limiter;
        this.limits = limits;
        this.caller = caller;
        this.ip = ip;
    }

    /**
     * Begins another operation within the request, such as a GraphQL root field, which counts as a separate request.
     */
    public synchronized void beginOperation() {
        sources.clear();
    }

    /**
     * Counts the operation against a source's limit. It counts once, however often it reaches the source.
     *
     * @throws dev.basil.util.error.Failure 429 past the limit
     */
    public synchronized void add(String source, @Nullable Quota limit) {
        Quota quota = limits.of(limit, caller.role());
        if (quota == null || sources.contains(source)) {
            return;
        }
        RateLimiter.Allowance allowance = limiter.take(source, quota, caller, ip);
        if (tightest == null || !allowance.granted() || allowance.remaining() < tightest.remaining()) {
            tightest = allowance;
        }
        allowance.check();
        sources.add(source);
    }

    /** Adds the headers of the limit that has the fewest requests left. */
    public synchronized Response mark(Response response) {
        return tightest == null ? response : tightest.mark(response);
    }
}
