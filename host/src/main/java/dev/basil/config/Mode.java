package dev.basil.config;

/** How the host runs: for somebody editing the site, or for its clients. */
public enum Mode {
    DEV,
    SERVE
}
