package dev.basil.query;

/** A range of rows, given as the number to skip and the maximum number to return. */
public record Window(long offset, long limit) {
    public static final long UNLIMITED = Long.MAX_VALUE;
    public static final Window ALL = new Window(0, UNLIMITED);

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
