package dev.basil.route;

import dev.basil.error.Failure;
import dev.basil.model.Resource;
import dev.basil.pipeline.ResultCache;
import dev.basil.realtime.Subscribers;

/** What outlasts a request, and a handler may need. */
public interface Host {
    ResultCache cache();

    Subscribers subscribers();

    /**
     * Counts a use of a resource, at a door that is not its own, against that resource's rate limit.
     *
     * @throws Failure 429 past it
     */
    void charge(Call call, Resource resource);

    /** The call as it would be now, with the caller's grants read afresh. */
    Call renewed(Call call);

    /** Whether the call's credentials still stand for the same caller. */
    boolean isCurrent(Call call);
}
