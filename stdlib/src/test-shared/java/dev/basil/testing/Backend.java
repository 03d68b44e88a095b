package dev.basil.testing;

/** The databases on which behaviour is tested. */
public enum Backend {
    SQLITE,
    POSTGRES
}
