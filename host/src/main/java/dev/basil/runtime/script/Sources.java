package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.BundledFiles;
import dev.basil.util.text.Decoding;
import dev.basil.util.text.Json;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The modules of one version of a site. A file is read once, so every context runs the same code however the disk
 * changes, and nothing outside the site's folders can be read at all.
 */
public final class Sources {
    /** Where the bundled modules appear to be. */
    static final Path BUNDLE = Path.of("/(basil)").toAbsolutePath();

    private static final long LARGEST_MODULE = 16L << 20;
    private static final int MOST_WATCHED = 10_000;
    private static final Pattern MODULE = Pattern.compile(".*\\.(m?js|json)");

    private final Path home;
    private final List<Path> roots;
    private final Map<Path, String> texts = new ConcurrentHashMap<>();
    private final Map<Path, Optional<JsonNode>> manifests = new ConcurrentHashMap<>();
    private final Map<Path, String> stamps = new ConcurrentHashMap<>();

    /** Modules are named in messages by their path from {@code home}. */
    public Sources(Path home, List<Path> roots) {
        this.home = real(home);
        this.roots = roots.stream().map(Sources::real).toList();
    }

    /** Whether a file that was read, or looked for, has changed since. */
    public boolean isStale() {
        return stamps.entrySet().stream().anyMatch(seen -> !seen.getValue().equals(stamp(seen.getKey())));
    }

    boolean has(Path file) {
        return texts.containsKey(file);
    }

    public String nameOf(Path file) {
        return home.relativize(real(file)).toString().replace(File.separatorChar, '/');
    }

    /** The line and its neighbours, with a mark under the column; empty if the file was not read. */
    String excerpt(Path file, int line, int column) {
        List<String> lines = texts.getOrDefault(file, "").lines().toList();
        StringBuilder excerpt = new StringBuilder();
        for (int n = Math.max(1, line - 1); n <= Math.min(lines.size(), line + 1); n++) {
            excerpt.append(String.format(Locale.ROOT, "%5d | %.200s\n", n, lines.get(n - 1)));
            if (n == line && column <= 200) {
                excerpt.append("      | ")
                        .append(" ".repeat(Math.max(0, column - 1)))
                        .append("^\n");
            }
        }
        return excerpt.toString().stripTrailing();
    }

    /** Gives the failure the place of the first import that ends in this name. */
    Failure pointAt(String name, Failure failure) {
        Pattern specifier = Pattern.compile("(?<=from |import |import\\()[\"'][^\"']*" + Pattern.quote(name) + "[\"']");
        for (Map.Entry<Path, String> file : new TreeMap<>(texts).entrySet()) {
            Matcher found = specifier.matcher(file.getValue());
            if (!file.getKey().startsWith(BUNDLE) && found.find()) {
                String before = file.getValue().substring(0, found.start());
                int line = (int) before.chars().filter(c -> c == '\n').count() + 1;
                int column = before.length() - before.lastIndexOf('\n');
                return failure.withOrigin(nameOf(file.getKey()) + ":" + line + ":" + column)
                        .withDetails(excerpt(file.getKey(), line, column));
            }
        }
        return failure;
    }

    /** The one path by which the module is known. */
    Path locate(Path requested) throws IOException {
        Path file = requested.toAbsolutePath().normalize();
        if (file.startsWith(BUNDLE) || texts.containsKey(file)) {
            return file;
        }
        // A package is watched by its manifest alone, and may leave extensions out, as bundlers allow.
        boolean packaged = file.toString().contains(File.separator + "node_modules" + File.separator);
        if (!packaged) {
            watch(file);
        }
        Path real = real(Stream.of(file, Path.of(file + ".js"), file.resolve("index.js"))
                .filter(choice -> packaged && Files.isRegularFile(choice))
                .findFirst()
                .orElse(file));
        if (roots.stream().noneMatch(real::startsWith)) {
            throw new IOException(
                    "Cannot import " + requested.getFileName() + ": modules must be inside the site's folder");
        }
        if (!MODULE.matcher(real.toString()).matches() || !Files.isRegularFile(real)) {
            throw new IOException("Cannot import " + nameOf(real)
                    + ": there is no such module. A relative import names a .js file in full.");
        }
        return real;
    }

    boolean isWithinHome(Path folder) {
        return folder.startsWith(home) || roots.stream().anyMatch(folder::startsWith);
    }

    /** The {@code package.json} in a folder, if there is one. */
    Optional<JsonNode> manifest(Path folder) {
        return manifests.computeIfAbsent(folder.resolve("package.json"), file -> {
            watch(file);
            try {
                return Json.tryParse(Decoding.file(file));
            } catch (IOException | Failure missing) {
                return Optional.empty();
            }
        });
    }

    String read(Path requested) throws IOException {
        Path file = locate(requested);
        if (!texts.containsKey(file)) {
            texts.putIfAbsent(file, load(file));
        }
        return requireNonNull(texts.get(file));
    }

    private void watch(Path file) {
        if (stamps.size() < MOST_WATCHED) {
            stamps.putIfAbsent(file, stamp(file));
        }
    }

    private String load(Path file) throws IOException {
        if (file.startsWith(BUNDLE)) {
            return new String(
                    BundledFiles.find("/basil/" + file.getFileName())
                            .orElseThrow(() -> new NoSuchFileException(file.toString())),
                    UTF_8);
        }
        if (Files.size(file) > LARGEST_MODULE) {
            throw new IOException(
                    nameOf(file) + " is past the limit of " + (LARGEST_MODULE >> 20) + " MB for a module");
        }
        try {
            return Decoding.file(file);
        } catch (Failure e) {
            throw new IOException(nameOf(file) + ": " + e.message(), e);
        }
    }

    private static String stamp(Path file) {
        try {
            BasicFileAttributes attributes = Files.readAttributes(file, BasicFileAttributes.class);
            return attributes.lastModifiedTime() + " " + attributes.size() + " " + attributes.fileKey();
        } catch (IOException e) {
            return "missing";
        }
    }

    private static Path real(Path path) {
        try {
            return path.toRealPath();
        } catch (IOException e) {
            return path;
        }
    }
}
