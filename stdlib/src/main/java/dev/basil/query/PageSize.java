package dev.basil.query;

/** The default number of rows in a page, and the maximum that a client may request. */
public record PageSize(int standard, int max) {
    public static final PageSize DEFAULT = new PageSize(20, 100);

    public Window fit(Window asked) {
        return asked.isLimited() ? asked.atMost(max) : asked.withLimit(Math.min(standard, max));
    }
}
