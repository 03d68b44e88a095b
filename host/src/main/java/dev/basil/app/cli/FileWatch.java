package dev.basil.app.cli;

import static java.util.Objects.requireNonNullElse;

import java.io.File;
import java.nio.file.Path;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.locks.LockSupport;

/** Notices that a file under some folders has been saved, added or removed. It polls, as the reloading of a site does. */
final class FileWatch {
    private static final Duration POLL_INTERVAL = Duration.ofMillis(100);
    private static final int MAX_FILES = 20_000;

    private final List<Path> roots;
    private Map<Path, String> seen;

    FileWatch(List<Path> roots) {
        this.roots = roots;
        this.seen = scan();
    }

    /** Waits until the files differ from when this was made or last returned. Returns false if the thread is interrupted. */
    boolean awaitChange() {
        Map<Path, String> before = seen;
        Map<Path, String> latest;
        // The files must also have been still for one interval, since an editor may be halfway through saving.
        do {
            latest = seen;
            LockSupport.parkNanos(POLL_INTERVAL.toNanos());
            if (Thread.interrupted()) {
                return false;
            }
            seen = scan();
        } while (seen.equals(before) || !seen.equals(latest));
        return true;
    }

    private Map<Path, String> scan() {
        Map<Path, String> files = new HashMap<>();
        roots.forEach(root -> collect(root.toFile(), files));
        return files;
    }

    private static void collect(File entry, Map<Path, String> files) {
        files.put(entry.toPath(), entry.isFile() ? entry.lastModified() + " " + entry.length() : "");
        for (File child : requireNonNullElse(entry.listFiles(), new File[0])) {
            if (files.size() < MAX_FILES
                    && !child.getName().startsWith(".")
                    && !child.getName().equals("node_modules")) {
                collect(child, files);
            }
        }
    }
}
