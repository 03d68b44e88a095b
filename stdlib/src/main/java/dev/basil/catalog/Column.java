package dev.basil.catalog;

import org.jspecify.annotations.Nullable;

/**
 * A column of a table or view.
 *
 * @param defaultSql the expression that the database uses when a row leaves the column out
 * @param automatic whether the database numbers or computes the column itself
 */
public record Column(
        String name,
        DataType type,
        boolean nullable,
        @Nullable String defaultSql,
        boolean automatic) {
    public static Column of(String name, DataType type) {
        return new Column(name, type, true, null, false);
    }

    public boolean needsValue() {
        return !nullable && defaultSql == null && !automatic;
    }
}
