package dev.basil.model;

import dev.basil.query.Condition;

/**
 * Which rows one use of a table sees.
 *
 * @param scope what a resource's script demands of every row that is read or written
 */
public record RowVisibility(Deleted deleted, Condition scope, boolean bypassesRules) {
    static final RowVisibility STANDARD = new RowVisibility(Deleted.HIDDEN, Condition.always(), false);

    /** What becomes of rows that were softly deleted. */
    public enum Deleted {
        HIDDEN,
        INCLUDED,
        ONLY
    }
}
