package dev.basil.util.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Optional;

/** Reads the files that are bundled in Basil's own jars. */
public final class BundledFiles {
    private BundledFiles() {}

    /** Reads a file that the build must contain, and throws {@link IllegalStateException} if it is missing. */
    public static byte[] read(String path) {
        return find(path).orElseThrow(() -> new IllegalStateException(path + " is missing from the build"));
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
