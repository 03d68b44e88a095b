package dev.basil.app.cli;

import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.net.URI;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Gives a site's editor the types of the {@code basil} module. */
final class EditorSetup {
    private static final Logger LOG = LoggerFactory.getLogger(EditorSetup.class);
    private static final String TYPES = ".basil/types";
    private static final String PROJECT = """
            {
              "compilerOptions": {
                "checkJs": true,
                "strictNullChecks": true,
                "target": "esnext",
                "module": "preserve",
                "lib": ["esnext"],
                "types": [],
                "maxNodeModuleJsDepth": 0
              },
              "include": ["sites", ".basil/types/*"],
              "exclude": ["sites/public"]
            }
            """;

    private EditorSetup() {}

    static void install(Path home) throws IOException {
        if (!Files.exists(home.resolve("jsconfig.json"))) {
            Files.writeString(home.resolve("jsconfig.json"), PROJECT);
        }
        copyTypes(home);
    }

    /** The types are not committed, and change with Basil, so a project that uses them gets them afresh. */
    static void refresh(Path home) {
        try {
            if (Files.exists(home.resolve("jsconfig.json"))
                    && Files.readString(home.resolve("jsconfig.json")).contains(TYPES)) {
                copyTypes(home);
            }
        } catch (IOException e) {
            LOG.warn("Could not write the editor's types to {}: {}", TYPES, e.getMessage());
        }
    }

    private static void copyTypes(Path home) throws IOException {
        URI folder = URI.create(requireNonNull(EditorSetup.class.getResource("/types/basil.d.ts"))
                .toString()
                .replaceFirst("basil\\.d\\.ts$", ""));
        try (FileSystem jar = folder.getScheme().equals("jar") ? FileSystems.newFileSystem(folder, Map.of()) : null;
                Stream<Path> files = Files.list(jar == null ? Path.of(folder) : jar.getPath("/types"))) {
            for (Path declarations : files.toList()) {
                Files.write(
                        Files.createDirectories(home.resolve(TYPES))
                                .resolve(String.valueOf(declarations.getFileName())),
                        Files.readAllBytes(declarations));
            }
        }
    }
}
