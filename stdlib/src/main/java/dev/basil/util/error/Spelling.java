package dev.basil.util.error;

import java.util.Collection;
import java.util.Comparator;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeSet;
import org.apache.commons.text.similarity.LevenshteinDistance;

/** Suggests the name that was probably meant by a misspelt one. */
public final class Spelling {
    private static final int MAX_NAME_LENGTH = 200;

    private Spelling() {}

    /** Returns the closest candidate, ignoring case, or empty if none is close. */
    public static Optional<String> nearest(String name, Collection<String> candidates) {
        if (name.length() > MAX_NAME_LENGTH) {
            return Optional.empty();
        }
        int tolerance = name.length() < 4 ? 1 : Math.max(2, name.length() / 3);
        return closest(name, candidates).filter(candidate -> distance(name, candidate) <= tolerance);
    }

    /** Returns the closest candidate, however different it is. */
    public static Optional<String> closest(String name, Collection<String> candidates) {
        return candidates.stream()
                .min(Comparator.comparingInt((String candidate) -> distance(name, candidate))
                        .thenComparing(Comparator.naturalOrder()));
    }

    /** Returns a sentence that suggests the nearest candidate, or lists all of them if none is close. */
    public static String advice(String name, Collection<String> candidates) {
        return nearest(name, candidates)
                .map(nearest -> "Did you mean \"" + nearest + "\"?")
                .orElseGet(() -> candidates.isEmpty()
                        ? "None is defined."
                        : "Expected one of: " + String.join(", ", new TreeSet<>(candidates)) + ".");
    }

    private static int distance(String left, String right) {
        return LevenshteinDistance.getDefaultInstance()
                .apply(left.toLowerCase(Locale.ROOT), right.toLowerCase(Locale.ROOT));
    }
}
