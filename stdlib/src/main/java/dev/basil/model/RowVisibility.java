package dev.basil.model;

import dev.basil.query.Condition;

/**
 * Determines which rows are visible in one use of a table.
 *
 * @param scope the condition that a resource's scope function sets for every row that is read or written
 */
public record RowVisibility(Deleted deleted, Condition scope, boolean bypassesRules) {
    static final RowVisibility STANDARD = new RowVisibility(Deleted.HIDDEN, Condition.always(), false);

    /** Whether soft-deleted rows are hidden, included, or the only rows shown. */
    public enum Deleted {
        HIDDEN,
        INCLUDED,
        ONLY
    }
}
