package dev.basil.runtime.site;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.error.ErrorCode;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** The middleware of a site: the key of each folder's function, by the folder's path. */
record Middleware(Map<String, String> byFolder) {
    /** @throws Failure if a middleware file does not export what it should */
    static Middleware of(List<ModuleFile> modules, Map<Path, JsonNode> exports) {
        Map<String, String> byFolder = new TreeMap<>();
        for (ModuleFile module : modules) {
            JsonNode described = requireNonNull(exports.get(module.file()));
            module.wrappedFolder().ifPresent(folder -> {
                if (!described.has("middleware")) {
                    throw ErrorCode.SITE.failure(
                            described.path("name").asText() + " must export api.middleware(...) as its default");
                }
                byFolder.put(folder + "/", described.path("middleware").asText());
            });
        }
        return new Middleware(byFolder);
    }

    /** Returns the keys of the functions that wrap a module's routes, outermost first. */
    List<String> around(MountedModule module) {
        return byFolder.entrySet().stream()
                .filter(folder -> (module.path() + "/").startsWith(folder.getKey()))
                .map(Map.Entry::getValue)
                .toList();
    }
}
