package dev.basil.runtime.script.loader;

import dev.basil.util.text.Folders;
import java.nio.file.Files;
import java.nio.file.Path;

/**
 * The folder in which Truffle unpacks the native library that its compiler needs. It is below the user's home, which the user of a
 * service often lacks, and scripts would then be interpreted.
 */
final class EngineCache {
    private static final String PROPERTY = "polyglot.engine.userResourceCache";

    private EngineCache() {}

    /** Gives a user without a writable home a private folder until the process ends. Call it before Truffle is first used. */
    static void ensureWritable() {
        if (System.getProperty(PROPERTY) != null || Files.isWritable(Path.of(System.getProperty("user.home")))) {
            return;
        }
        Path folder = Folders.temporary();
        System.setProperty(PROPERTY, folder.toString());
        Runtime.getRuntime().addShutdownHook(new Thread(() -> Folders.delete(folder)));
    }
}
