package dev.basil.schema.catalog;

import org.jspecify.annotations.Nullable;

/**
 * A column of a table or view.
 *
 * @param defaultSql the expression that the database uses when a row leaves the column out
 */
public record Column(
        String name,
        DataType type,
        boolean nullable,
        @Nullable String defaultSql,
        Source source) {
    /** Where the column's values come from. */
    public enum Source {
        GIVEN,
        /** The database generates a sequential number when a row gives no value. */
        NUMBERED,
        /** The database always computes the value, so it cannot be written. */
        GENERATED,
        /** The value is extracted from a JSON document. */
        EXTRACTED
    }

    public static Column of(String name, DataType type) {
        return new Column(name, type, true, null, Source.GIVEN);
    }

    public boolean automatic() {
        return source != Source.GIVEN;
    }

    public boolean generated() {
        return source == Source.GENERATED;
    }

    public boolean needsValue() {
        return !nullable && defaultSql == null && !automatic();
    }
}
