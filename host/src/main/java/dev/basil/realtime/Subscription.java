package dev.basil.realtime;

import dev.basil.catalog.QualifiedName;
import dev.basil.database.Changes;
import java.time.Instant;
import java.util.List;
import java.util.Map;

/** One client's standing question about a table. */
public interface Subscription {
    QualifiedName table();

    /** The time at which the caller's token runs out. */
    Instant expiry();

    /** Whether the caller's credentials still say what they said. */
    boolean isCurrent();

    /** The events that these changes make for this client. Those who would get the same ones share them in {@code made}. */
    byte[] events(List<Changes.Row> changes, Map<Object, byte[]> made);
}
