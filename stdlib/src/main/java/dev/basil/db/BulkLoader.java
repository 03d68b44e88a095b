package dev.basil.db;

import dev.basil.schema.catalog.Relation;
import java.util.function.LongSupplier;

/** What one kind of database must do so that a table's exported rows can be inserted again. It works in the open transaction. */
public interface BulkLoader {
    /** Runs work during which a row may refer to a later row, and may bring a key that the database would generate. */
    long withRelaxedConstraints(Session session, Relation table, LongSupplier work);

    /** Moves the counters that number the table's columns past the values that the table now holds. */
    void advanceCounters(Session session, Relation table);
}
