package dev.basil.web.http;

import static java.util.Objects.requireNonNullElse;

import io.undertow.util.MimeMappings;
import java.util.Locale;
import java.util.Map;

/** Maps file names to media types. */
public final class FileTypes {
    private static final Map<String, String> OVERRIDES = Map.of(
            "js",
            "text/javascript",
            "mjs",
            "text/javascript",
            "map",
            MediaType.JSON,
            "wasm",
            "application/wasm",
            "webmanifest",
            "application/manifest+json",
            "avif",
            "image/avif",
            "woff2",
            "font/woff2",
            "md",
            "text/markdown");

    private FileTypes() {}

    public static String of(String fileName) {
        String extension = fileName.substring(fileName.lastIndexOf('.') + 1).toLowerCase(Locale.ROOT);
        String type = OVERRIDES.getOrDefault(
                extension, requireNonNullElse(MimeMappings.DEFAULT.getMimeType(extension), "application/octet-stream"));
        return type.startsWith("text/") || type.equals(MediaType.JSON) ? type + "; charset=utf-8" : type;
    }
}
