package dev.basil.platform.config;

import dev.basil.util.text.Quantities;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/**
 * A folder of static files.
 *
 * @param path the URL path at which the folder is served, without a trailing slash
 * @param spa whether a request for a missing page is answered with the folder's {@code index.html}
 */
public record StaticMount(String path, Path folder, String cacheControl, boolean spa) {
    private static final Map<String, String> CACHE_MODES =
            Map.of("revalidate", "no-cache", "none", "no-store", "immutable", "public, max-age=31536000, immutable");

    public static StaticMount read(Section options, String path, Path folder) {
        String cacheControl = options.parsed(
                        "cache",
                        text -> Optional.ofNullable(CACHE_MODES.get(text))
                                .or(() -> Quantities.duration(text).map(time -> "public, max-age=" + time.toSeconds())),
                        "revalidate, immutable, none or a duration such as 1h")
                .orElse("no-cache");
        return new StaticMount(path.replaceFirst("/+$", ""), folder, cacheControl, options.flag("spa", false));
    }
}
