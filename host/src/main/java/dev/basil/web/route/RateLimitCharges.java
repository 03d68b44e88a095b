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
    private Operation operation = new Operation();
    private RateLimiter.@Nullable Allowance tightest;

    /** A part of a request that counts as a request of its own. */
    public static final class Operation {
        private final Set<String> sources = new HashSet<>();

        private Operation() {}
    }

    public RateLimitCharges(RateLimiter limiter, RateLimits limits, Caller caller, String ip) {
        this.limiter = limiter;
        this.limits = limits;
        this.caller = caller;
        this.ip = ip;
    }

    /**
     * Begins another operation within the request, such as a GraphQL root field, which counts as a separate request.
     */
    public synchronized Operation beginOperation() {
        operation = new Operation();
        return operation;
    }

    /** Returns to an earlier operation, which is not charged again for the sources that it has reached. */
    public synchronized void resume(Operation earlier) {
        operation = earlier;
    }

    /**
     * Counts the operation against a source's limit. It counts once, however often it reaches the source.
     *
     * @throws dev.basil.util.error.Failure 429 past the limit
     */
    public synchronized void add(String source, @Nullable Quota limit) {
        Quota quota = limits.of(limit, caller.role());
        if (quota == null || operation.sources.contains(source)) {
            return;
        }
        RateLimiter.Allowance allowance = limiter.take(source, quota, caller, ip);
        if (tightest == null || !allowance.granted() || allowance.remaining() < tightest.remaining()) {
            tightest = allowance;
        }
        allowance.check();
        operation.sources.add(source);
    }

    /** Adds the headers of the limit that has the fewest requests left. */
    public synchronized Response mark(Response response) {
        return tightest == null ? response : tightest.mark(response);
    }
}
