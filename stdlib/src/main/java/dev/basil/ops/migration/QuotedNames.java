package dev.basil.ops.migration;

import java.util.List;
import java.util.regex.Pattern;

/** Reads back the identifiers that {@link Sql#name} wrote into a generated migration. */
final class QuotedNames {
    static final String PATTERN = "(?:\"[^\"]*+\")++";

    private static final Pattern NAME = Pattern.compile(PATTERN);

    private QuotedNames() {}

    /** Returns the quoted names in the text, in order and without their quotes. */
    static List<String> in(String text) {
        return NAME.matcher(text)
                .results()
                .map(found -> text.substring(found.start() + 1, found.end() - 1).replace("\"\"", "\""))
                .toList();
    }
}
