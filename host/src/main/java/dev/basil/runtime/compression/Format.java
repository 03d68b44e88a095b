package dev.basil.runtime.compression;

/** The three framings of deflated data. */
public enum Format {
    GZIP,
    /** The zlib framing, which HTTP and the web call "deflate". */
    DEFLATE,
    DEFLATE_RAW
}
