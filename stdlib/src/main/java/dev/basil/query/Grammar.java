package dev.basil.query;

/**
 * The operators, syntax and size limits that are allowed in a query.
 *
 * @param paths whether a filter may name a field of a relation that is not embedded, as in {@code address.city=eq.Oslo}
 */
public record Grammar(QueryLimits limits, Operators operators, boolean paths) {
    public static final Grammar STANDARD = new Grammar(QueryLimits.DEFAULT, Operators.STANDARD, false);

    public Grammar withPaths(boolean allowed) {
        return new Grammar(limits, operators, allowed);
    }
}
