package dev.basil.util.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.Optional;

/** The files in Basil's own jars. */
public final class BundledFiles {
    private BundledFiles() {}

    /** A file that is known to be there. */
    public static byte[] read(String path) {
        return find(path).orElseThrow(() -> new IllegalStateException(path + " is missing from the build"));
    }

    /** The folder of a webjar's files, which has its version in it. */
    public static String webjar(String group, String name) {
        String properties = new String(read("/META-INF/maven/" + group + "/" + name + "/pom.properties"), UTF_8);
        return "/META-INF/resources/webjars/" + name + "/" + properties.replaceFirst("(?s).*\\nversion=(\\S+).*", "$1");
    }

    /** Empty also for a path that is not plain, so that one from a URL cannot climb out of its folder. */
    public static Optional<byte[]> find(String path) {
        try (InputStream content =
                path.matches("(/[\\w-][\\w.-]*)+\\.\\w+") ? BundledFiles.class.getResourceAsStream(path) : null) {
            return content == null ? Optional.empty() : Optional.of(content.readAllBytes());
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }
}
