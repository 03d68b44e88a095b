package dev.basil.query;

import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/** The aggregate functions. */
public enum Aggregate {
    COUNT,
    SUM,
    AVG,
    MIN,
    MAX;

    public static Optional<Aggregate> named(String word) {
        return Stream.of(values())
                .filter(aggregate -> aggregate.word().equals(word))
                .findFirst();
    }

    public String word() {
        return name().toLowerCase(Locale.ROOT);
    }
}
