package dev.basil.query;

import dev.basil.util.error.ErrorCode;

/**
 * What the site lets a client's query ask, in whichever protocol.
 *
 * @param pagination the page size of a resource that sets none
 * @param maxRows the most rows in an embed, or in a response under {@code /rest/v1}
 */
public record QuerySettings(Grammar grammar, PageSize pagination, int maxRows, boolean aggregates) {
    /** Holds a client's query to these settings. */
    public Query admit(Query query) {
        if (!aggregates && query.hasAggregates()) {
            throw ErrorCode.AGGREGATES_OFF.failure("Use of aggregate functions is not allowed");
        }
        return query.withEmbedsAtMost(maxRows);
    }
}
