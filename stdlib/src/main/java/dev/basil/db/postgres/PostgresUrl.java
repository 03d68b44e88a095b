package dev.basil.db.postgres;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import java.net.URLDecoder;
import java.net.URLEncoder;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** A {@code postgres://} or {@code jdbc:postgresql:} URL, with the credentials taken out so that it can be shown. */
public record PostgresUrl(String jdbc, Map<String, String> credentials) {
    private static final String JDBC = "jdbc:postgresql:";
    private static final Pattern SCHEME = Pattern.compile("postgres(?:ql)?://");

    /** What follows the credentials: the hosts with their ports, the database and the parameters. */
    private static final Pattern LOCATION =
            Pattern.compile("((?:,?(?:\\[[^\\]@/]*+]|[^\\[/?@:,&=]*+)(?::\\d++)?){1,64}+)(/[^?@]*)?(?:\\?(.*))?");

    private static final Set<String> CREDENTIALS = Set.of("user", "password", "sslpassword");

    /** Empty when the URL is not for PostgreSQL, or is malformed. */
    public static Optional<PostgresUrl> parse(String url) {
        if (url.startsWith(JDBC)) {
            return parseJdbc(url);
        }
        Matcher scheme = SCHEME.matcher(url);
        if (!scheme.lookingAt()) {
            return Optional.empty();
        }
        // An @ may stand unescaped in the credentials and in a parameter, so each is tried as the end of the
        // credentials.
        String rest = url.substring(scheme.end());
        List<Integer> starts = IntStream.rangeClosed(0, rest.length())
                .filter(start -> start == 0 || rest.charAt(start - 1) == '@')
                .filter(start -> LOCATION.matcher(rest.substring(start)).matches())
                .boxed()
                .toList();
        return starts.stream()
                .filter(start -> hasAtOnlyInKnownParameters(rest.substring(start)))
                .findFirst()
                .or(() -> starts.stream().findFirst())
                .map(start -> parseLibpq(rest.substring(0, Math.max(0, start - 1)), rest.substring(start)));
    }

    private static boolean hasAtOnlyInKnownParameters(String location) {
        return parameters(location.substring(location.indexOf('?') + 1), UnaryOperator.identity()).entrySet().stream()
                .filter(parameter -> (parameter.getKey() + parameter.getValue()).contains("@"))
                .allMatch(parameter -> LibpqParameters.isKnown(parameter.getKey()));
    }

    private static PostgresUrl parseLibpq(String userInfo, String location) {
        MatchResult parts = LOCATION.matcher(location).results().findFirst().orElseThrow();
        Map<String, String> credentials = new HashMap<>();
        String[] given = userInfo.split(":", 2);
        if (!given[0].isEmpty()) {
            credentials.put("user", decode(given[0]));
        }
        if (given.length > 1) {
            credentials.put("password", decode(given[1]));
        }
        String query = requireNonNullElse(parts.group(3), "");
        credentials.putAll(parameters(query, PostgresUrl::decode));
        credentials.keySet().retainAll(CREDENTIALS);
        String host = parts.group(1).isEmpty() ? "localhost" : parts.group(1);
        return of(
                JDBC + "//" + host + requireNonNullElse(parts.group(2), "/"),
                LibpqParameters.forDriver(parameters(query, PostgresUrl::decodeAsDriver)),
                credentials);
    }

    /** The driver would take credentials before the host for a part of its name, and print them in its error. */
    private static Optional<PostgresUrl> parseJdbc(String url) {
        String[] parts = url.split("\\?", 2);
        Map<String, String> parameters = parameters(parts.length > 1 ? parts[1] : "", PostgresUrl::decodeAsDriver);
        Map<String, String> credentials = new HashMap<>(parameters);
        credentials.keySet().retainAll(CREDENTIALS);
        return parts[0].matches(JDBC + "//[^/]*@.*")
                ? Optional.empty()
                : Optional.of(of(parts[0], parameters, credentials));
    }

    private static PostgresUrl of(String location, Map<String, String> parameters, Map<String, String> credentials) {
        PostgresUrl url = new PostgresUrl(location, credentials);
        for (Map.Entry<String, String> parameter : parameters.entrySet()) {
            if (!CREDENTIALS.contains(parameter.getKey())) {
                url = url.withParameter(parameter.getKey(), parameter.getValue());
            }
        }
        return url;
    }

    private static Map<String, String> parameters(String query, UnaryOperator<String> decoding) {
        Map<String, String> parameters = new LinkedHashMap<>();
        for (String pair : query.split("&", -1)) {
            String[] parts = pair.split("=", 2);
            if (!pair.isEmpty()) {
                parameters.put(parts[0], parts.length > 1 ? decoding.apply(parts[1]) : "");
            }
        }
        return parameters;
    }

    /** Returns the URL of another database on the same server, with the same credentials. */
    PostgresUrl withDatabase(String name) {
        return new PostgresUrl(
                jdbc.replaceFirst("(//[^/?]*)/?[^?]*", "$1/" + name)
                        .replaceAll("(?<=[?&])(currentSchema|dbname|PGDBNAME)=[^&]*", ""),
                credentials);
    }

    PostgresUrl withParameter(String name, String value) {
        return new PostgresUrl(
                jdbc + (jdbc.contains("?") ? "&" : "?") + name + "=" + URLEncoder.encode(value, UTF_8), credentials);
    }

    /** Returns the JDBC URL with the credentials as parameters. It must not be logged. */
    String withCredentials() {
        PostgresUrl whole = this;
        for (Map.Entry<String, String> credential : credentials.entrySet()) {
            whole = whole.withParameter(credential.getKey(), credential.getValue());
        }
        return whole.jdbc;
    }

    /** The host and database, without parameters. */
    @Override
    public String toString() {
        return jdbc.replaceFirst("^jdbc:postgresql:/*", "").replaceFirst("\\?.*", "");
    }

    /** Decodes as libpq does, which leaves a plus sign as it is. */
    private static String decode(String text) {
        return decodeAsDriver(text.replace("+", "%2B"));
    }

    /** Decodes as the JDBC driver does, which reads a plus sign as a space. */
    private static String decodeAsDriver(String text) {
        return URLDecoder.decode(text.replaceAll("%(?!\\p{XDigit}{2})", "%25"), UTF_8);
    }
}
