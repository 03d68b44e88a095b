package dev.basil.platform.config;

import static java.util.Objects.requireNonNullElse;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
import dev.basil.util.text.Decoding;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * The variables that settings can refer to: the process's environment, which takes precedence over a {@code .env} file.
 */
public final class Variables {
    private static final Pattern REFERENCE = Pattern.compile("\\$(\\$)?\\{([A-Za-z_]\\w*)(?::-([^}]*))?}");
    private static final Pattern ASSIGNMENT = Pattern.compile(
            "(?:export\\s+)?([A-Za-z_]\\w*)\\s*=\\s*(?:\"((?:\\\\.|[^\"\\\\])*+)\"|'([^']*)'|(.*?))\\s*(?:(?<=\\s)#.*)?");

    private final Map<String, String> values;

    private final Map<String, String> overrides;

    private Variables(Map<String, String> values, Map<String, String> overrides) {
        this.overrides = overrides;
        this.values = values;
    }

    public static Variables of(Path dotEnv, Map<String, String> environment, Map<String, String> overrides) {
        Map<String, String> values = Files.isRegularFile(dotEnv) ? read(dotEnv) : new HashMap<>();
        values.putAll(environment);
        return new Variables(values, overrides);
    }

    /** Returns the name of each variable that the text refers to, once. */
    public static Stream<String> namedIn(String text) {
        return REFERENCE
                .matcher(text)
                .results()
                .filter(reference -> reference.group(1) == null)
                .map(reference -> reference.group(2))
                .distinct();
    }

    /** Returns the value with which a command overrides the setting that has this key, if any. */
    public Optional<String> override(String key) {
        return Optional.ofNullable(overrides.get(key));
    }

    Optional<String> find(String name) {
        return Optional.ofNullable(values.get(name));
    }

    /** Replaces <code>${VAR}</code> and <code>${VAR:-default}</code>. A doubled dollar sign keeps the reference as text. */
    String expand(String text, Function<String, Failure> mistake) {
        return REFERENCE.matcher(text).replaceAll(reference -> Matcher.quoteReplacement(valueOf(reference, mistake)));
    }

    private String valueOf(MatchResult reference, Function<String, Failure> mistake) {
        String name = reference.group(2);
        String fallback = reference.group(3);
        if (reference.group(1) != null) {
            return reference.group().substring(1);
        }
        if (fallback != null) {
            return find(name).filter(value -> !value.isEmpty()).orElse(fallback);
        }
        return find(name)
                .orElseThrow(() -> mistake.apply("needs the variable " + name + ", which is not set. "
                        + Spelling.nearest(name, values.keySet())
                                .map(nearest -> "Did you mean " + nearest + "?")
                                .orElse("Set it in the environment or in .env.")));
    }

    private static Map<String, String> read(Path file) {
        Map<String, String> values = new HashMap<>();
        List<String> lines = lines(file);
        for (int i = 0; i < lines.size(); i++) {
            Matcher parts = ASSIGNMENT.matcher(lines.get(i));
            if (parts.matches()) {
                String quoted = parts.group(2) != null
                        ? parts.group(2).replace("\\n", "\n").replace("\\\"", "\"")
                        : parts.group(3);
                values.put(parts.group(1), requireNonNullElse(quoted, parts.group(4)));
            } else if (!lines.get(i).isEmpty() && !lines.get(i).startsWith("#")) {
                throw ErrorCode.SITE.failure(file + ":" + (i + 1) + ": expected NAME=value");
            }
        }
        return values;
    }

    private static List<String> lines(Path file) {
        try {
            return Decoding.file(file).lines().map(String::strip).toList();
        } catch (IOException | Failure e) {
            throw ErrorCode.SITE.failure("Cannot read " + file + ": " + e.getMessage());
        }
    }
}
