package dev.basil.query;

import dev.basil.util.error.ErrorCode;

/** The limits on the size of one query. */
public record QueryLimits(int filterDepth, int conditions, int listItems, int embedDepth) {
    public static final QueryLimits DEFAULT = new QueryLimits(16, 200, 10_000, 8);

    /** This limit and those below are not configurable, because both databases fail at much higher values. */
    public static final int SELECTED_ITEMS = 1000;

    public static final int EMBEDS = 50;
    public static final int ORDER_TERMS = 32;
    public static final int JSON_STEPS = 64;

    public void checkFilterDepth(int depth) {
        check(depth, filterDepth, "Filters are nested more than " + filterDepth + " deep (limits.filter_depth)");
    }

    public void checkConditions(int count) {
        check(count, conditions, "The query has more than " + conditions + " conditions (limits.conditions)");
    }

    public void checkListItems(int count) {
        check(count, listItems, "A list has more than " + listItems + " items (limits.list_items)");
    }

    public void checkEmbedDepth(int depth) {
        check(depth, embedDepth, "Embeds are nested more than " + embedDepth + " deep (limits.embed_depth)");
    }

    public static void checkCount(int count, int max, String things) {
        check(count, max, "The query is past the limit of " + max + " " + things);
    }

    private static void check(int actual, int max, String message) {
        if (actual > max) {
            throw ErrorCode.LIMIT_EXCEEDED.failure(message);
        }
    }
}
