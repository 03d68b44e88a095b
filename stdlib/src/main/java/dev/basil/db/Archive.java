package dev.basil.db;

import java.nio.file.Path;

/** Copies a whole database to and from one file. */
public interface Archive {
    /** What the file is called in a backup. */
    String fileName();

    /** Takes a consistent copy, while others go on reading and writing. */
    void save(Path file);

    /** Replaces everything in the database, or if that fails, nothing. */
    void load(Path file);

    /** Gives an empty database this one's tables, without their rows. */
    void copyStructureTo(Database empty);
}
