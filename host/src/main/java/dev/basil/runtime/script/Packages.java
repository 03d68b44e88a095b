package dev.basil.runtime.script;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Resolves a package specifier to a file, as Node does for ES modules. */
record Packages(Sources sources) {
    private static final Pattern SPECIFIER = Pattern.compile("((?:@[^/]+/)?[^/]+)(/.*)?");
    private static final Set<String> CONDITIONS = Set.of("worker", "browser", "import", "module", "default");
    private static final Set<String> NODE_MODULES = Set.of(
            "assert",
            "async_hooks",
            "buffer",
            "child_process",
            "cluster",
            "crypto",
            "dgram",
            "dns",
            "events",
            "fs",
            "http",
            "http2",
            "https",
            "module",
            "net",
            "os",
            "path",
            "perf_hooks",
            "process",
            "querystring",
            "readline",
            "stream",
            "string_decoder",
            "timers",
            "tls",
            "tty",
            "url",
            "util",
            "v8",
            "vm",
            "worker_threads",
            "zlib");

    /**
     * Returns the file that the module {@code from} imports by this specifier.
     *
     * @throws IOException if it cannot be imported; the message says why
     */
    Path resolve(String specifier, Path from) throws IOException {
        Matcher parts = SPECIFIER.matcher(specifier);
        String name = parts.matches() ? parts.group(1) : specifier;
        for (Path folder = from.getParent();
                folder != null && sources.isWithinHome(folder) && parts.matches();
                folder = folder.getParent()) {
            Path root = name.startsWith("#")
                    ? folder
                    : folder.resolve("node_modules").resolve(name);
            Optional<JsonNode> manifest = sources.manifest(root);
            if (manifest.isPresent()) {
                return entry(
                        root,
                        manifest.get(),
                        specifier,
                        name.startsWith("#") ? specifier : "." + requireNonNullElse(parts.group(2), ""));
            }
        }
        if (specifier.startsWith("node:") || NODE_MODULES.contains(name)) {
            throw refusal(
                    specifier,
                    "it is one of Node's built-in modules, and Basil is not Node. Use the web globals, such as fetch, URL and crypto.");
        }
        throw refusal(
                specifier,
                specifier.contains(":")
                        ? "only files and packages can be imported."
                        : "there is no such package in node_modules. Run `npm install " + name
                                + "` beside basil.yaml, or start a file's path with ./ or ../");
    }

    private static Path entry(Path root, JsonNode manifest, String specifier, String subpath) throws IOException {
        JsonNode map = manifest.path(subpath.startsWith("#") ? "imports" : "exports");
        String target = map.isMissingNode()
                ? subpath.equals(".")
                        ? manifest.path("module").asText(manifest.path("main").asText("index.js"))
                        : subpath
                : resolveSubpath(map, subpath)
                        .orElseThrow(() -> refusal(specifier, "the package exports no ES module by that name."));
        boolean module = manifest.path("type").asText().equals("module")
                || manifest.has("module")
                || map.toString().matches(".*\"(import|module)\".*")
                || target.matches(".*\\.(mjs|json)");
        if (!module || target.endsWith(".cjs")) {
            throw refusal(specifier, "the package is CommonJS, and only ES modules can be imported.");
        }
        return root.resolve(target).normalize();
    }

    private static Optional<String> resolveSubpath(JsonNode map, String subpath) {
        if (Json.keys(map).stream().noneMatch(key -> key.startsWith(".") || key.startsWith("#"))) {
            return subpath.equals(".") ? resolveTarget(map) : Optional.empty();
        }
        if (map.has(subpath)) {
            return resolveTarget(map.path(subpath));
        }
        return Json.keys(map).stream()
                .filter(key -> key.contains("*"))
                .sorted(Comparator.comparingInt((String key) -> key.indexOf('*'))
                        .reversed())
                .flatMap(key -> Pattern.compile("^" + Pattern.quote(key).replace("*", "\\E(.+)\\Q") + "$")
                        .matcher(subpath)
                        .results()
                        .map(match -> resolveTarget(map.path(key)).map(target -> target.replace("*", match.group(1)))))
                .findFirst()
                .orElse(Optional.empty());
    }

    private static Optional<String> resolveTarget(JsonNode target) {
        if (target.isTextual()) {
            return Optional.of(target.textValue());
        }
        Stream<JsonNode> choices = target.isArray()
                ? target.valueStream()
                : target.propertyStream()
                        .filter(choice -> CONDITIONS.contains(choice.getKey()))
                        .map(Map.Entry::getValue);
        return choices.flatMap(choice -> resolveTarget(choice).stream()).findFirst();
    }

    private static IOException refusal(String specifier, String reason) {
        return new IOException("Cannot import \"" + specifier + "\": " + reason);
    }
}
