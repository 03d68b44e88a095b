package dev.basil.platform.config;

import dev.basil.util.text.Quantities;
import java.nio.file.Path;
import java.util.Map;
import java.util.Optional;

/**
 * A folder whose files are served as they are.
 *
 * @param path where, with no slash at the end
 * @param spa whether a page that is not there is answered with the folder's {@code index.html}
 */
public record StaticMount(String path, Path folder, String cacheControl, boolean spa) {
    private static final Map<String, String> MODES =
            Map.of("revalidate", "no-cache", "none", "no-store", "immutable", "public, max-age=31536000, immutable");

    public static StaticMount read(Section options, String path, Path folder) {
        String cacheControl = options.parsed(
                        "cache",
                        text -> Optional.ofNullable(MODES.get(text))
                                .or(() -> Quantities.duration(text).map(time -> "public, max-age=" + time.toSeconds())),
                        "revalidate, immutable, none or a duration such as 1h")
                .orElse("no-cache");
        return new StaticMount(path.replaceFirst("/+$", ""), folder, cacheControl, options.flag("spa", false));
    }
}
