package dev.basil.platform.config;

/**
 * How requests share script contexts.
 *
 * @param overlap whether a context takes further requests while others in it are waiting
 * @param waiting how many requests may wait in scripts at once
 */
public record ScriptConcurrency(boolean overlap, int waiting) {
    private static final int WAITING_WITH_OVERLAP = 20_000;

    /** Without overlap each waiting request holds a context, so far fewer may wait. */
    public static ScriptConcurrency read(Section scripts, boolean overlap, Limits limits) {
        return new ScriptConcurrency(
                overlap, scripts.count("waiting", overlap ? WAITING_WITH_OVERLAP : 2 * limits.workers()));
    }
}
