package dev.basil.api.realtime;

import dev.basil.db.Changes;
import dev.basil.schema.catalog.QualifiedName;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** One client's standing question about a table. */
interface Subscription {
    QualifiedName table();

    /** The time at which the caller's token runs out. */
    Instant expiry();

    /** Whether the caller's credentials still say what they said. */
    boolean isCurrent();

    /** The events that these changes make for this client. Those who would get the same ones share them in {@code made}. */
    byte[] events(List<Changes.Row> changes, Map<Object, byte[]> made);
}
