package dev.basil.model;

/** The events for which a table can run a script. */
public enum Hook {
    BEFORE_WRITE("beforeWrite"),
    AFTER_WRITE("afterWrite"),
    AFTER_COMMIT("afterCommit"),
    AFTER_LOAD("afterLoad");

    private final String word;

    Hook(String word) {
        this.word = word;
    }

    public String word() {
        return word;
    }
}
