package dev.basil.platform.config;

import dev.basil.query.QueryLimits;
import java.time.Duration;

/**
 * The bounds on one request, and on how many run at once. Sizes are in bytes.
 *
 * @param upload the size of a multipart body; {@code body} is that of any other
 * @param fetch the size of a response to a script's {@code fetch}
 * @param loadTime how long the top-level code of one module may run
 * @param workers how many requests run at once, which is also the most script contexts
 * @param queue how many more may wait
 * @param cache the size of the result cache
 */
public record Limits(
        int body,
        int upload,
        int url,
        int fetch,
        int jsonDepth,
        Duration handlerTime,
        Duration loadTime,
        Duration fetchTime,
        int workers,
        int queue,
        int cache,
        int subscribers,
        Duration jobTime,
        QueryLimits query) {
    /** Jackson reads no deeper than 1,000, and a stored value may be read back inside embeds. */
    private static final int DEEPEST_JSON = 500;

    private static final int DEEPEST_QUERY = 100;

    public static Limits read(Section limits) {
        QueryLimits standard = QueryLimits.DEFAULT;
        return new Limits(
                limits.size("body", "10MB"),
                limits.size("upload", "50MB"),
                limits.size("url", "64KB"),
                limits.size("fetch", "10MB"),
                limits.number("json_depth", 64, 1, DEEPEST_JSON),
                limits.duration("handler_time", "10s"),
                limits.duration("load_time", "1m"),
                limits.duration("fetch_time", "8s"),
                limits.number("workers", 32, 1, 1024),
                limits.count("queue", 1024),
                limits.size("cache", "32MB"),
                limits.count("subscribers", 10_000),
                limits.duration("job_time", "10m"),
                new QueryLimits(
                        limits.number("filter_depth", standard.filterDepth(), 1, DEEPEST_QUERY),
                        limits.count("conditions", standard.conditions()),
                        limits.count("list_items", standard.listItems()),
                        limits.number("embed_depth", standard.embedDepth(), 1, DEEPEST_QUERY)));
    }
}
