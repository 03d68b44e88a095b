package dev.basil.testing;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** The archives that {@code mvn package} has made. */
public final class Archives {
    /** The folder that each unpacks to. */
    public static final String FOLDER = "basil-0.2.0";

    private static final Path TARGET = Path.of("target").toAbsolutePath();

    private Archives() {}

    public static Path portable() {
        return TARGET.resolve(FOLDER + ".tar.gz");
    }

    /** Without a JDK 25 there is none. The test is then skipped with a warning, or fails if {@code CI} is set. */
    public static Path standalone() {
        try (Stream<Path> files = TestSite.unchecked(() -> Files.list(TARGET))) {
            Optional<Path> found = files.filter(
                            file -> file.getFileName().toString().startsWith(FOLDER + "-"))
                    .findFirst();
            NodeJs.require(found.isPresent(), "The standalone archive was not made; install JDK 25");
            return found.orElseThrow();
        }
    }
}
