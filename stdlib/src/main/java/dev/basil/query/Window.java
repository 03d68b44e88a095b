package dev.basil.query;

/** The rows to skip and the most to give. */
public record Window(long offset, long limit) {
    public static final long UNLIMITED = Long.MAX_VALUE;
    public static final Window ALL = new Window(0, UNLIMITED);

    public boolean isLimited() {
        return limit != UNLIMITED;
    }

    public Window withLimit(long most) {
        return new Window(offset, most);
    }

    public Window atMost(long most) {
        return withLimit(Math.min(limit, most));
    }

    /** The rows that are in both windows. */
    public Window intersect(Window other) {
        long start = Math.max(offset, other.offset);
        long end = Math.min(end(), other.end());
        return new Window(start, end == UNLIMITED ? UNLIMITED : Math.max(0, end - start));
    }

    private long end() {
        return limit > UNLIMITED - offset ? UNLIMITED : offset + limit;
    }
}
