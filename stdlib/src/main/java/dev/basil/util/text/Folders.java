package dev.basil.util.text;

import static java.util.Objects.requireNonNull;

import dev.basil.util.error.ErrorCode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.Comparator;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Makes, copies and removes whole folders. */
public final class Folders {
    private Folders() {}

    public static Path temporary() {
        try {
            return Files.createTempDirectory("basil");
        } catch (IOException e) {
            throw ErrorCode.UNAVAILABLE.failure("Cannot make a temporary folder: " + e.getMessage());
        }
    }

    /** Deletes a folder and its contents. Symbolic links are deleted, not followed. */
    public static void delete(Path folder) {
        try (Stream<Path> entries = Files.walk(folder)) {
            for (Path entry : entries.sorted(Comparator.reverseOrder()).toList()) {
                Files.deleteIfExists(entry);
            }
        } catch (IOException | UncheckedIOException e) {
            throw ErrorCode.UNAVAILABLE.failure("Cannot remove " + folder + ": " + e.getMessage());
        }
    }

    /** Copies a file, or the files in a folder that {@code wanted} accepts. Symbolic links are copied as links. */
    public static void copy(Path from, Path to, Predicate<Path> wanted) {
        try (Stream<Path> entries = Files.walk(from.toRealPath())) {
            Path root = from.toRealPath();
            for (Path entry : entries.filter(path ->
                            !Files.isDirectory(path, LinkOption.NOFOLLOW_LINKS) && wanted.test(root.relativize(path)))
                    .toList()) {
                Path target = to.resolve(root.relativize(entry));
                Files.createDirectories(requireNonNull(target.toAbsolutePath().getParent()));
                Files.copy(
                        entry,
                        target,
                        LinkOption.NOFOLLOW_LINKS,
                        StandardCopyOption.COPY_ATTRIBUTES,
                        StandardCopyOption.REPLACE_EXISTING);
            }
        } catch (IOException | UncheckedIOException e) {
            throw ErrorCode.UNAVAILABLE.failure("Cannot copy " + from + " to " + to + ": " + e.getMessage());
        }
    }

    /** Returns whether the path does not exist or is an empty folder. */
    public static boolean isMissingOrEmpty(Path folder) {
        try (Stream<Path> entries = Files.list(folder)) {
            return entries.findAny().isEmpty();
        } catch (IOException notAFolder) {
            return !Files.exists(folder);
        }
    }
}
