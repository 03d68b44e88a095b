package dev.basil.db.sqlite;

import dev.basil.db.BulkLoader;
import dev.basil.db.Session;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.Relation;
import java.util.function.LongSupplier;

/** SQLite accepts any value for a numbered key, so only its foreign keys need relaxing. */
final class SqliteBulkLoader implements BulkLoader {
    /** The setting ends with the transaction. */
    @Override
    public long withRelaxedConstraints(Session session, Relation table, LongSupplier work) {
        session.execute(Sql.of("PRAGMA defer_foreign_keys = ON"));
        return work.getAsLong();
    }

    /** SQLite's counters follow the inserted keys by themselves. */
    @Override
    public void advanceCounters(Session session, Relation table) {}
}
