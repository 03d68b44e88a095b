package dev.basil.api.realtime;

import dev.basil.db.Changes;
import dev.basil.schema.catalog.QualifiedName;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** One client's subscription to the changes of a table. */
interface Subscription {
    QualifiedName table();

    /** Returns the time at which the caller's token expires. */
    Instant expiry();

    /** Returns whether the credentials still identify the same caller, and the site's model has not been replaced. */
    boolean isCurrent();

    /**
     * Returns the encoded events that these changes produce for this client.
     *
     * @param eventCache lets subscriptions that would get identical events compute them only once
     */
    byte[] events(List<Changes.Row> changes, Map<Object, byte[]> eventCache);
}
