package dev.basil.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.basil.platform.config.Variables;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.BundledFiles;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "init", description = "Start a new site in a folder.")
final class InitCommand extends SiteCommand {
    private static final String ENV_EXAMPLE = ".env.example";
    private static final String IGNORED = "data/\n.basil/\n.env\nnode_modules/\ndist/\n";

    /** A project may have these already. They then stay as they are, whereas any other file stops the command. */
    private static final Set<String> OPTIONAL = Set.of(ENV_EXAMPLE, ".gitignore", "README.md");

    @Parameters(paramLabel = "DIR", defaultValue = ".", description = "The folder, which is made if it is missing.")
    Path folder;

    @Option(
            names = "--template",
            arity = "0..1",
            paramLabel = "NAME",
            description = "Start from an example. Without a name, list the examples.")
    @Nullable
    String template;

    @Option(names = "--typescript", description = "Write the routes in TypeScript, with a tsconfig.json.")
    boolean typescript;

    @Override
    public void run() {
        if ("".equals(template)) {
            SiteTemplate.printAll(out());
            return;
        }
        if (template != null && typescript) {
            throw ErrorCode.SITE.failure("The templates are in JavaScript, so --template cannot go with --typescript");
        }
        Map<String, byte[]> files = files();
        files.keySet().stream()
                .filter(name -> !OPTIONAL.contains(name))
                .flatMap(name -> Stream.of(folder.resolve(name), target(name)))
                .filter(Files::exists)
                .findFirst()
                .ifPresent(taken -> {
                    throw ErrorCode.SITE.failure(taken + " exists already; nothing was written");
                });
        try {
            for (Map.Entry<String, byte[]> file : files.entrySet()) {
                writeIfMissing(target(file.getKey()), file.getValue());
            }
            EditorSetup.install(folder, typescript);
        } catch (IOException e) {
            throw ErrorCode.SITE.failure("Cannot write to " + folder + ": " + e.getMessage());
        }
        out().println("Made a site in " + folder.toAbsolutePath().normalize() + ". Run `basil dev` there.");
    }

    private Map<String, byte[]> files() {
        Map<String, byte[]> starter = BundledFiles.readFolder("/starter");
        Map<String, byte[]> files = new TreeMap<>(
                template == null ? starter : SiteTemplate.named(template).files());
        String variables = envExample(
                new String(requireNonNull(starter.get(ENV_EXAMPLE)), UTF_8),
                new String(requireNonNull(files.get("basil.yaml")), UTF_8));
        files.put(ENV_EXAMPLE, variables.getBytes(UTF_8));
        files.put(".gitignore", IGNORED.getBytes(UTF_8));
        return files;
    }

    /** Adds to the variables that every site has those that only these settings refer to. */
    private static String envExample(String common, String settings) {
        String further = Variables.namedIn(settings)
                .map(name -> name + "=\n")
                .filter(line -> !common.contains("\n" + line))
                .collect(joining());
        return further.isEmpty() ? common : common + "\n# README.md explains these.\n" + further;
    }

    /** The starter's types are all inferred, so the same text serves in both languages. */
    private Path target(String name) {
        return folder.resolve(typescript ? name.replaceFirst("\\.js$", ".ts") : name);
    }

    private static void writeIfMissing(Path target, byte[] content) throws IOException {
        if (!Files.exists(target)) {
            Files.createDirectories(requireNonNull(target.toAbsolutePath().getParent()));
            Files.write(target, content);
        }
    }
}
