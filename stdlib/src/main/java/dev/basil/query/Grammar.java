package dev.basil.query;

/**
 * The operators, syntax and size limits that are allowed in a query.
 *
 * @param paths whether a filter may name a field of a relation that is not embedded, as in {@code address.city=eq.Oslo}
 * @param search whether the parameter {@code search} is a text search, and not a filter on a column of that name
 */
public record Grammar(QueryLimits limits, Operators operators, boolean paths, boolean search) {
    public static final Grammar STANDARD = new Grammar(QueryLimits.DEFAULT, Operators.STANDARD);

    public Grammar(QueryLimits limits, Operators operators) {
        this(limits, operators, false, false);
    }

    public Grammar allowing(boolean withPaths, boolean withSearch) {
        return new Grammar(limits, operators, withPaths, withSearch);
    }
}
