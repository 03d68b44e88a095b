package dev.basil.app.cli;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.basil.app.config.Config;
import dev.basil.platform.config.StaticMount;
import dev.basil.runtime.site.SiteSettings;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Folders;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
        name = "build",
        description = "Bundle Basil and the site in a folder that runs on a server. Data and secrets stay behind.")
final class BuildCommand extends SiteCommand {
    private static final String MANIFEST_FILE = ".basil-bundle";

    @Parameters(arity = "0..1", paramLabel = "DIR", description = "Default: dist, beside the settings file.")
    @Nullable
    Path folder;

    @Option(
            names = {"-o", "--output"},
            paramLabel = "DIR",
            description = "The same as DIR.")
    @Nullable
    Path output;

    @Option(
            names = "--standalone",
            description = "Include a Java runtime for this system and processor, so that the server needs no JDK.")
    boolean standalone;

    @Override
    public void run() {
        Config config = config();
        Path bundle = requireNonNullElse(
                        folder, requireNonNullElse(output, config.home().resolve("dist")))
                .toAbsolutePath()
                .normalize();
        Installation installation = Installation.running();
        if (standalone && !installation.hasRuntime()) {
            throw ErrorCode.SITE.failure("--standalone needs a Java runtime in " + installation.home()
                    + ". Install JDK 25 and make that folder writable, or use Basil's standalone archive.");
        }
        List<Path> parts = new ArrayList<>(parts(config));
        inspect((site, services, session) -> services.features().forEach(feature -> parts.addAll(feature.folders())));
        parts.stream()
                .filter(part -> !part.startsWith(config.home()) || bundle.startsWith(part))
                .findFirst()
                .ifPresent(part -> {
                    throw ErrorCode.SITE.failure("Cannot bundle " + part + ": it must be inside " + config.home()
                            + ", and the bundle outside it");
                });
        if (config.home().startsWith(bundle) || installation.home().startsWith(bundle)) {
            throw ErrorCode.SITE.failure(bundle + " holds the site or Basil itself; give a new folder");
        }

        prepareFolder(bundle);
        try {
            installation.copyTo(bundle, standalone);
            Folders.copy(file, bundle.resolve("basil.yaml"), entry -> true);
            parts.forEach(part -> Folders.copy(
                    part, bundle.resolve(config.home().relativize(part)), entry -> isBundled(part.resolve(entry))));
            Files.write(bundle.resolve(MANIFEST_FILE), contents(bundle));
        } catch (IOException | UncheckedIOException e) {
            throw ErrorCode.SITE.failure("Cannot write to " + bundle + ": " + e.getMessage());
        }
        out().println("Bundled the site in " + bundle + ". There, set JWT_SECRET and run: bin/basil serve");
    }

    private static List<Path> parts(Config config) {
        Stream<Path> standard = Stream.of(
                config.site(),
                config.migrations().folder(),
                config.home().resolve("node_modules"),
                config.home().resolve("package.json"));
        Stream<Path> mounted = Stream.concat(
                        config.mounts().stream().map(SiteSettings.Mount::module),
                        Stream.ofNullable(config.auth().accounts().hooks())
                                .filter(hooks -> !hooks.startsWith(config.site())))
                .map(module -> config.home().equals(module.getParent()) ? module : requireNonNull(module.getParent()));
        return Stream.of(standard, mounted, config.statics().stream().map(StaticMount::folder))
                .flatMap(paths -> paths)
                .filter(Files::exists)
                .distinct()
                .toList();
    }

    /**
     * Makes an empty folder for the bundle. An earlier bundle is deleted, unless it has gained a file since it was
     * built, because that file may be a database.
     */
    private static void prepareFolder(Path bundle) {
        try {
            if (Files.exists(bundle.resolve(MANIFEST_FILE))
                    && Set.copyOf(Files.readAllLines(bundle.resolve(MANIFEST_FILE)))
                            .containsAll(contents(bundle))) {
                Folders.delete(bundle);
            }
            if (!Folders.isMissingOrEmpty(bundle)) {
                throw ErrorCode.SITE.failure(bundle + " holds files that no build made; give a new folder");
            }
            Files.createDirectories(bundle);
        } catch (IOException | UncheckedIOException e) {
            throw ErrorCode.SITE.failure("Cannot write to " + bundle + ": " + e.getMessage());
        }
    }

    /** Leaves out tests, secrets, and Basil's npm package, which would be a second copy of Basil. */
    private static boolean isBundled(Path file) {
        String path = file.toString().replace('\\', '/');
        return !path.matches(".*(\\.test\\.m?[jt]s|\\.env)")
                && !path.matches(".*/node_modules/(basil|\\.bin/basil|\\.pnpm/basil@[^/]*)(/.*)?");
    }

    private static List<String> contents(Path bundle) throws IOException {
        try (Stream<Path> entries = Files.walk(bundle)) {
            return entries.map(bundle::relativize)
                    .filter(entry -> !new Installation(bundle).isFromWarmUp(entry))
                    .map(Path::toString)
                    .filter(name -> !name.equals(MANIFEST_FILE))
                    .toList();
        }
    }
}
