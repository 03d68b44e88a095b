package dev.basil.util.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.JarURLConnection;
import java.net.URISyntaxException;
import java.net.URL;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.stream.Stream;

/** Reads the files that are bundled in Basil's own jars. */
public final class BundledFiles {
    private BundledFiles() {}

    /** Reads a file that the build must contain, and throws {@link IllegalStateException} if it is missing. */
    public static byte[] read(String path) {
        return find(path).orElseThrow(() -> new IllegalStateException(path + " is missing from the build"));
    }

    /** Reads every file below a folder that the build must contain, and returns them by their paths from that folder. */
    public static SortedMap<String, byte[]> readFolder(String path) {
        URL folder = BundledFiles.class.getResource(path);
        if (folder == null) {
            throw new IllegalStateException(path + " is missing from the build");
        }
        try {
            if (folder.openConnection() instanceof JarURLConnection entry) {
                try (FileSystem jar =
                        FileSystems.newFileSystem(Path.of(entry.getJarFileURL().toURI()))) {
                    return readBelow(jar.getPath(path));
                }
            }
            return readBelow(Path.of(folder.toURI()));
        } catch (IOException | URISyntaxException e) {
            throw new IllegalStateException("Cannot read " + folder, e);
        }
    }

    private static SortedMap<String, byte[]> readBelow(Path folder) throws IOException {
        SortedMap<String, byte[]> files = new TreeMap<>();
        try (Stream<Path> entries = Files.walk(folder)) {
            for (Path file : entries.filter(Files::isRegularFile).toList()) {
                files.put(folder.relativize(file).toString().replace('\\', '/'), Files.readAllBytes(file));
            }
        }
        return files;
    }

    /** Returns the resource folder of a webjar, whose path includes the webjar's version. */
    public static String webjar(String group, String name) {
        String properties = new String(read("/META-INF/maven/" + group + "/" + name + "/pom.properties"), UTF_8);
        return "/META-INF/resources/webjars/" + name + "/" + properties.replaceFirst("(?s).*\\nversion=(\\S+).*", "$1");
    }

    /**
     * Reads a file, or returns empty if it does not exist. It also returns empty for a path with unusual characters or
     * a segment that starts with a dot, so that a path from a URL cannot escape its folder.
     */
    public static Optional<byte[]> find(String path) {
        try (InputStream content =
                path.matches("(/[\\w-][\\w.-]*)+\\.\\w+") ? BundledFiles.class.getResourceAsStream(path) : null) {
            return content == null ? Optional.empty() : Optional.of(content.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
