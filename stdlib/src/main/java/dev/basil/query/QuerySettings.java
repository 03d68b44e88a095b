package dev.basil.query;

import dev.basil.util.error.ErrorCode;

/**
 * The site's settings for client queries, which apply to every protocol.
 *
 * @param pagination the page size of a resource that does not set its own
 * @param maxRows the maximum number of rows in an embed, or in a response under {@code /rest/v1}
 */
public record QuerySettings(Grammar grammar, PageSize pagination, int maxRows, boolean aggregates) {
    /**
     * Returns the query with each embed limited to {@code maxRows}, or throws if it uses aggregates and they are off.
     */
    public Query admit(Query query) {
        if (!aggregates && query.hasAggregates()) {
            throw ErrorCode.AGGREGATES_OFF.failure("Use of aggregate functions is not allowed");
        }
        return query.withEmbedsAtMost(maxRows);
    }
}
