package dev.basil.query;

/** How many rows a page has when the client does not say, and the most that it may ask for. */
public record PageSize(int standard, int max) {
    public static final PageSize DEFAULT = new PageSize(20, 100);

    public Window fit(Window asked) {
        return asked.isLimited() ? asked.atMost(max) : asked.withLimit(Math.min(standard, max));
    }
}
