package dev.basil.ops.rowfile;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.regex.Pattern;

/** Writes rows as CSV. NULL is an empty cell and empty text is a pair of quotes, so the two stay apart. */
public final class CsvWriter {
    /** Matches text that a spreadsheet would run as a formula, with or without apostrophes that already escape it. */
    static final Pattern FORMULA = Pattern.compile("'*[=+\\-@\\t\\r]");

    private static final Pattern NEEDS_QUOTES = Pattern.compile("[\",\\n\\r;\\t]|^\\s|\\s$");
    private static final Pattern POSTGREST_QUOTES = Pattern.compile("[\",\\s()\\\\]");

    public enum Style {
        /** For programs, as PostgREST writes it. */
        POSTGREST,
        /** For people: text that looks like a formula gets an apostrophe before it. */
        SPREADSHEET
    }

    private final List<String> columns;
    private final Style style;

    public CsvWriter(List<String> columns, Style style) {
        this.columns = columns;
        this.style = style;
    }

    public String header() {
        return columns.stream()
                .map(name -> quoted(escapeFormula(name), NEEDS_QUOTES))
                .collect(joining(","));
    }

    public String line(JsonNode row) {
        return columns.stream()
                .map(column -> cell(row.isObject() ? row.path(column) : row))
                .collect(joining(","));
    }

    private String cell(JsonNode value) {
        if (value.isNull() || value.isMissingNode()) {
            return "";
        }
        if (value.isNumber()) {
            return requireNonNull(Literals.of(value, DataType.NUMERIC));
        }
        if (style == Style.POSTGREST) {
            return value.isBoolean() ? value.asText().substring(0, 1) : quoted(Json.text(value), POSTGREST_QUOTES);
        }
        return quoted(escapeFormula(Json.text(value)), NEEDS_QUOTES);
    }

    private String escapeFormula(String text) {
        return style == Style.SPREADSHEET && FORMULA.matcher(text).lookingAt() ? "'" + text : text;
    }

    private static String quoted(String text, Pattern needsQuotes) {
        return text.isEmpty() || needsQuotes.matcher(text).find() ? '"' + text.replace("\"", "\"\"") + '"' : text;
    }
}
