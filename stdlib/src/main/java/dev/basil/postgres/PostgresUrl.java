package dev.basil.postgres;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A {@code postgres://} or {@code jdbc:postgresql:} URL, with the credentials taken out so that it can be shown. */
public record PostgresUrl(String jdbc, Map<String, String> credentials) {
    private static final Pattern URL =
            Pattern.compile("postgres(?:ql)?://(?:([^:/]*)(?::(.*))?@)?([^/?@]*)(/[^?@]*)?(\\?.*)?");

    /** Empty when the URL is not for PostgreSQL. */
    public static Optional<PostgresUrl> parse(String url) {
        if (url.startsWith("jdbc:postgresql:")) {
            return Optional.of(new PostgresUrl(url, Map.of()));
        }
        Matcher parts = URL.matcher(url);
        if (!parts.matches()) {
            return Optional.empty();
        }
        Map<String, String> credentials = new HashMap<>();
        Optional.ofNullable(parts.group(1)).ifPresent(user -> credentials.put("user", decode(user)));
        Optional.ofNullable(parts.group(2)).ifPresent(password -> credentials.put("password", decode(password)));
        String host = parts.group(3).isEmpty() ? "localhost" : parts.group(3);
        return Optional.of(new PostgresUrl(
                "jdbc:postgresql://" + host + requireNonNullElse(parts.group(4), "/")
                        + requireNonNullElse(parts.group(5), ""),
                credentials));
    }

    /** The same server and credentials, with another database. */
    PostgresUrl withDatabase(String name) {
        return new PostgresUrl(
                jdbc.replaceFirst("(//[^/?]*)/?[^?]*", "$1/" + name).replaceFirst("currentSchema=[^&]*", ""),
                credentials);
    }

    PostgresUrl withParameter(String name, String value) {
        return new PostgresUrl(
                jdbc + (jdbc.contains("?") ? "&" : "?") + name + "=" + URLEncoder.encode(value, UTF_8), credentials);
    }

    /** The URL with its credentials in it. */
    String whole() {
        PostgresUrl whole = this;
        for (Map.Entry<String, String> credential : credentials.entrySet()) {
            whole = whole.withParameter(credential.getKey(), credential.getValue());
        }
        return whole.jdbc;
    }

    /** The host and database, without parameters, which may hold a password. */
    @Override
    public String toString() {
        return jdbc.replaceFirst("^jdbc:postgresql:/*", "").replaceFirst("\\?.*", "");
    }

    private static String decode(String text) {
        return URLDecoder.decode(text.replace("+", "%2B").replaceAll("%(?!\\p{XDigit}{2})", "%25"), UTF_8);
    }
}
