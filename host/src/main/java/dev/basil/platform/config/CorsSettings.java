package dev.basil.platform.config;

import dev.basil.util.text.Json;
import java.util.List;
import java.util.Locale;

/** The other origins whose pages may call the site, and whether they may send the session cookie. */
public record CorsSettings(List<String> allowed, boolean credentials) {
    public static CorsSettings read(Section cors) {
        List<String> allowed = cors.names("origins").stream()
                .map(origin -> origin.replaceFirst("/$", "").toLowerCase(Locale.ROOT))
                .toList();
        allowed.stream()
                .filter(origin -> !origin.matches("\\*|[a-z][a-z\\d+.-]*://[^/\\s*]+"))
                .findFirst()
                .ifPresent(origin -> {
                    throw cors.mistake(
                            "origins",
                            "must list origins such as https://app.example.com, or \"*\", not " + Json.quote(origin));
                });
        boolean credentials = cors.flag("credentials", false);
        if (credentials && allowed.contains("*")) {
            throw cors.mistake(
                    "credentials",
                    "cannot go with the origin \"*\", since any page could then act as a signed-in user");
        }
        return new CorsSettings(allowed, credentials);
    }

    public boolean admit(String origin) {
        return allowed.contains("*") || allowed.contains(origin);
    }
}
