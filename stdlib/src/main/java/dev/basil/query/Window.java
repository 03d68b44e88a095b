package dev.basil.query;

/** A range of rows, given as the number to skip and the maximum number to return. */
public record Window(long offset, long limit) {
    public static final long UNLIMITED = Long.MAX_VALUE;
    public static final Window ALL = new Window(0, UNLIMITED);

    /** Stands for the offset in a cached plan, which each read supplies. */
    public static final long ANY_OFFSET = -1;

    /** Up to this offset a page is found in the same way. For a later one, a database may have a quicker statement. */
    public static final long MAX_SHALLOW_OFFSET = 999;

    public boolean isLimited() {
        return limit != UNLIMITED;
    }

    public Window withLimit(long max) {
        return new Window(offset, max);
    }

    public Window atMost(long max) {
        return withLimit(Math.min(limit, max));
    }

    /** Returns the range of rows that are in both windows. */
    public Window intersect(Window other) {
        long start = Math.max(offset, other.offset);
        long end = Math.min(end(), other.end());
        return new Window(start, end == UNLIMITED ? UNLIMITED : Math.max(0, end - start));
    }

    private long end() {
        return limit > UNLIMITED - offset ? UNLIMITED : offset + limit;
    }
}
