package dev.basil.db;

import dev.basil.util.error.ErrorCode;

/**
 * Bounds the memory that one result may take, so that a huge read fails without exhausting the heap for other requests.
 */
public final class ResultSizeLimit {
    private static final long MAX_BYTES =
            Math.min(512L << 20, Runtime.getRuntime().maxMemory() / 8);

    private long bytes;

    public void add(long more) {
        bytes += more;
        if (bytes > MAX_BYTES) {
            throw ErrorCode.LIMIT_EXCEEDED
                    .failure("The result is larger than the limit of " + (MAX_BYTES >> 20) + " MB")
                    .withHint("Ask for fewer rows or columns.");
        }
    }
}
