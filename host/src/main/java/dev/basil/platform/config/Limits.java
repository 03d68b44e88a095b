package dev.basil.platform.config;

import dev.basil.query.QueryLimits;
import java.time.Duration;

/**
 * The limits on one request, and on how many requests run at once. Sizes are in bytes.
 *
 * @param upload the maximum size of a multipart body; {@code body} limits any other body
 * @param fetch the maximum size of a response to a script's {@code fetch}
 * @param loadTime how long the top-level code of one module may run
 * @param workers how many requests run at once
 * @param queue how many more requests may wait
 * @param cache the size of the result cache
 * @param batch how many requests one batch may hold
 * @param batchResponse the maximum size of the responses to one batch
 */
public record Limits(
        int body,
        int upload,
        int url,
        int fetch,
        int jsonDepth,
        Duration handlerTime,
        Duration loadTime,
        Duration streamTime,
        Duration fetchTime,
        int workers,
        int queue,
        int cache,
        int subscribers,
        int batch,
        int batchResponse,
        Duration jobTime,
        QueryLimits query) {
    /** Jackson reads at most 1,000 levels, and a stored value needs room to be read back nested inside embeds. */
    private static final int MAX_JSON_DEPTH = 500;

    private static final int MAX_QUERY_DEPTH = 100;

    public static Limits read(Section limits, boolean overlap) {
        QueryLimits defaults = QueryLimits.DEFAULT;
        return new Limits(
                limits.size("body", "10MB"),
                limits.size("upload", "50MB"),
                limits.size("url", "64KB"),
                limits.size("fetch", "10MB"),
                limits.number("json_depth", 64, 1, MAX_JSON_DEPTH),
                limits.duration("handler_time", "10s"),
                limits.duration("load_time", "1m"),
                limits.duration("stream_time", "10m"),
                limits.duration("fetch_time", "8s"),
                limits.number("workers", 32, 1, 1024),
                // A site whose handlers overlap takes thousands at once, and they may all arrive together.
                limits.count("queue", overlap ? 8192 : 1024),
                limits.size("cache", "32MB"),
                limits.count("subscribers", 10_000),
                limits.count("batch", 100),
                limits.size("batch_response", "8MB"),
                limits.duration("job_time", "10m"),
                new QueryLimits(
                        limits.number("filter_depth", defaults.filterDepth(), 1, MAX_QUERY_DEPTH),
                        limits.count("conditions", defaults.conditions()),
                        limits.count("list_items", defaults.listItems()),
                        limits.number("embed_depth", defaults.embedDepth(), 1, MAX_QUERY_DEPTH)));
    }
}
