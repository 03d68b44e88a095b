package dev.basil.app.cli;

import static java.util.Objects.requireNonNull;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.BundledFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "init", description = "Start a new site in a folder.")
final class InitCommand extends SiteCommand {
    private static final List<String> STARTER = List.of("basil.yaml", "sites/api/hello.js", "sites/api/todos.js");
    private static final String IGNORED = "data/\n.basil/\n.env\nnode_modules/\ndist/\n";

    @Parameters(paramLabel = "DIR", defaultValue = ".", description = "The folder, which is made if it is missing.")
    Path folder;

    @Option(names = "--typescript", description = "Write the routes in TypeScript, with a tsconfig.json.")
    boolean typescript;

    @Override
    public void run() {
        STARTER.stream()
                .flatMap(name -> Stream.of(folder.resolve(name), target(name)))
                .filter(Files::exists)
                .findFirst()
                .ifPresent(taken -> {
                    throw ErrorCode.SITE.failure(taken + " exists already; nothing was written");
                });
        try {
            for (String name : STARTER) {
                copy("/starter/" + name, target(name));
            }
            EditorSetup.install(folder, typescript);
            if (!Files.exists(folder.resolve(".gitignore"))) {
                Files.writeString(folder.resolve(".gitignore"), IGNORED);
            }
        } catch (IOException e) {
            throw ErrorCode.SITE.failure("Cannot write to " + folder + ": " + e.getMessage());
        }
        out().println("Made a site in " + folder.toAbsolutePath().normalize() + ". Run: basil dev --config "
                + folder.resolve("basil.yaml"));
    }

    /** The starter's types are all inferred, so the same text serves in both languages. */
    private Path target(String name) {
        return folder.resolve(typescript ? name.replaceFirst("\\.js$", ".ts") : name);
    }

    private static void copy(String resource, Path target) throws IOException {
        Files.createDirectories(requireNonNull(target.toAbsolutePath().getParent()));
        Files.write(target, BundledFiles.read(resource));
    }
}
