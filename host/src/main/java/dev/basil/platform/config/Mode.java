package dev.basil.platform.config;

/** How the host is being run: for development, for the site's tests, or in production. */
public enum Mode {
    DEV,
    TEST,
    SERVE;

    /**
     * Returns whether responses may say what went wrong and where, which is safe when only the site's author sees them.
     */
    public boolean showsErrorDetails() {
        return this != SERVE;
    }
}
