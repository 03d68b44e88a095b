package dev.basil.app.cli;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Folders;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Optional;

/** A folder that holds Basil's launcher and libraries, and may hold a Java runtime and a class cache. */
record Installation(Path home) {
    /** The launcher writes this file in a runtime that it has linked, and links only such a runtime again. */
    private static final String LINKED_FROM = "linked-from";

    private static final String TRUST_STORE = "runtime/lib/security/cacerts";

    static Installation running() {
        return new Installation(Path.of(Optional.ofNullable(System.getProperty("basil.home"))
                .orElseThrow(() -> ErrorCode.SITE.failure("Run this through bin/basil, which says where Basil is"))));
    }

    boolean hasRuntime() {
        return Files.isExecutable(home.resolve("runtime/bin/java"));
    }

    void copyTo(Path folder, boolean withRuntime) throws IOException {
        Folders.copy(home.resolve("bin"), folder.resolve("bin"), entry -> true);
        Folders.copy(home.resolve("lib"), folder.resolve("lib"), entry -> true);
        if (withRuntime) {
            Folders.copy(home.resolve("runtime"), folder.resolve("runtime"), entry -> !entry.endsWith(LINKED_FROM));
            // A linked runtime has only a link to its JDK's trust store, which this copy follows.
            Files.copy(home.resolve(TRUST_STORE), folder.resolve(TRUST_STORE), StandardCopyOption.REPLACE_EXISTING);
        }
        if (!folder.resolve("bin/basil").toFile().setExecutable(true, false)) {
            throw new IOException("bin/basil cannot be made executable");
        }
    }

    /** Returns whether {@code basil warm-up} made the file or folder at this path from the home. */
    boolean isFromWarmUp(Path entry) {
        return entry.startsWith("runtime")
                ? Files.exists(home.resolve("runtime").resolve(LINKED_FROM))
                : entry.toString().matches("cache(.classes\\.(aot|jsa))?");
    }
}
