package dev.basil.model.access;

import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** What a caller can do to rows. */
public enum Action {
    READ,
    CREATE,
    UPDATE,
    DELETE;

    public static List<String> words() {
        return Stream.of(values()).map(Action::word).toList();
    }

    public String word() {
        return name().toLowerCase(Locale.ROOT);
    }
}
