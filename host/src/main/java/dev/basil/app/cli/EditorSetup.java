package dev.basil.app.cli;

import dev.basil.util.text.BundledFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Installs the type declarations of the {@code basil} module in a project, for its author's editor. */
final class EditorSetup {
    private static final Logger LOG = LoggerFactory.getLogger(EditorSetup.class);
    private static final String TYPES_FOLDER = ".basil/types";
    private static final String JSCONFIG = """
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
    private static final String TSCONFIG = """
            {
              "compilerOptions": {
                "strict": true,
                "noEmit": true,
                "allowJs": true,
                "allowImportingTsExtensions": true,
                "isolatedModules": true,
                "skipLibCheck": true,
                "target": "esnext",
                "module": "preserve",
                "lib": ["esnext"],
                "types": []
              },
              "include": ["sites", ".basil/types/*"],
              "exclude": ["sites/public"]
            }
            """;

    private EditorSetup() {}

    /** Writes a {@code tsconfig.json} or a {@code jsconfig.json}, unless the project has it, and the declarations. */
    static void install(Path home, boolean typescript) throws IOException {
        Path project = home.resolve(typescript ? "tsconfig.json" : "jsconfig.json");
        if (!Files.exists(project)) {
            Files.writeString(project, typescript ? TSCONFIG : JSCONFIG);
        }
        copyTypes(home);
    }

    /** Rewrites the declarations if the project uses them, because they are not committed and change with Basil. */
    static void refresh(Path home) {
        try {
            if (usesTypes(home.resolve("jsconfig.json")) || usesTypes(home.resolve("tsconfig.json"))) {
                copyTypes(home);
            }
        } catch (IOException e) {
            LOG.warn("Could not write the editor's types to {}: {}", TYPES_FOLDER, e.getMessage());
        }
    }

    private static boolean usesTypes(Path project) throws IOException {
        return Files.exists(project) && Files.readString(project).contains(TYPES_FOLDER);
    }

    private static void copyTypes(Path home) throws IOException {
        Path folder = Files.createDirectories(home.resolve(TYPES_FOLDER));
        Map<String, byte[]> declarations = BundledFiles.readFolder("/types");
        if (hasNpmPackage(home)) {
            // TypeScript loads the package's declarations anyway, and would report each of a second copy as a
            // duplicate.
            for (String name : declarations.keySet()) {
                Files.deleteIfExists(folder.resolve(name));
            }
            Files.writeString(folder.resolve("basil.d.ts"), "/// <reference types=\"basil\" />\n");
            return;
        }
        for (Map.Entry<String, byte[]> file : declarations.entrySet()) {
            Files.write(folder.resolve(file.getKey()), file.getValue());
        }
    }

    private static boolean hasNpmPackage(Path home) {
        return Stream.iterate(home.toAbsolutePath().normalize(), Objects::nonNull, Path::getParent)
                .anyMatch(folder -> Files.exists(folder.resolve("node_modules/basil/types/basil.d.ts")));
    }
}
