package dev.basil.web.route;

import dev.basil.engine.service.ResourceService;

/** What outlasts a request, and a handler may need. */
public interface CallServices {
    ResourceService.Shared resources();

    /** Whether a request may ask for its writes to be rolled back. */
    boolean allowsRollback();

    /** The call as it would be now, with the caller's grants read afresh. */
    Call renewed(Call call);

    /** Whether the call's credentials still stand for the same caller. */
    boolean isCurrent(Call call);
}
