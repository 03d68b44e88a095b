package dev.basil.platform.config;

/** How the host runs: for somebody editing the site, for its tests, or for its clients. */
public enum Mode {
    DEV,
    TEST,
    SERVE;

    /** Whether only the site's author sees the answers, which may then say what went wrong and where. */
    public boolean showsErrorDetails() {
        return this != SERVE;
    }
}
