package dev.basil.model;

import static java.util.stream.Collectors.joining;

import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Writes and reads the text of an id of several columns, which is its values with commas between them.
 *
 * <p>If any value has a comma, the values are quoted as in CSV, so that no two keys share an id. Otherwise a quotation mark
 * is an ordinary character. The number of commas tells the two forms apart.
 */
final class CompositeId {
    private static final Pattern VALUE = Pattern.compile("\\G(?:\"((?:[^\"]++|\"\")*+)\"|([^\",]*+))(,|\\z)");

    private CompositeId() {}

    static String format(List<String> values) {
        return values.size() > 1 && values.stream().anyMatch(value -> value.contains(","))
                ? values.stream().map(CompositeId::quoteIfNeeded).collect(joining(","))
                : String.join(",", values);
    }

    /** Returns the values. If the text is no id of that many columns, their number differs from {@code columns}. */
    static List<String> parse(String id, int columns) {
        List<String> plain = List.of(id.split(",", -1));
        if (plain.size() <= columns) {
            return plain;
        }
        List<String> values = new ArrayList<>();
        Matcher value = VALUE.matcher(id);
        while (value.find()) {
            values.add(value.group(1) == null ? value.group(2) : value.group(1).replace("\"\"", "\""));
            if (value.group(3).isEmpty()) {
                return values;
            }
        }
        return plain;
    }

    private static String quoteIfNeeded(String value) {
        return value.contains(",") || value.contains("\"") ? '"' + value.replace("\"", "\"\"") + '"' : value;
    }
}
