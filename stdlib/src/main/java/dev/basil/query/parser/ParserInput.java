package dev.basil.query.parser;

import dev.basil.query.FieldPath;
import dev.basil.query.QueryLimits;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** A cursor over the text of one parameter, with methods to read the tokens that all the parsers share. */
final class ParserInput {
    private static final int MAX_EXCERPT_LENGTH = 200;
    private static final Pattern INDEX = Pattern.compile("-?[0-9]{1,9}");

    private final String text;
    private final String subject;
    private int position;

    /** {@code subject} names the text in errors, as in "failed to parse filter". */
    ParserInput(String text, String subject) {
        this.text = text;
        this.subject = subject;
    }

    boolean atEnd() {
        return position >= text.length();
    }

    boolean sees(String token) {
        return text.startsWith(token, position);
    }

    boolean seesEndOr(String characters) {
        return atEnd() || characters.indexOf(text.charAt(position)) >= 0;
    }

    boolean take(String token) {
        boolean found = sees(token);
        position += found ? token.length() : 0;
        return found;
    }

    void expect(String token) {
        if (!take(token)) {
            throw error('"' + token + '"');
        }
    }

    void expectEnd(String alternatives) {
        if (!atEnd()) {
            throw error(alternatives);
        }
    }

    /** Runs a parser, and restores the position if it returns null. */
    <T> @Nullable T attempt(Supplier<@Nullable T> parser) {
        int start = position;
        T result = parser.get();
        if (result == null) {
            position = start;
        }
        return result;
    }

    void skipSpaces() {
        span(c -> c == ' ' || c == '\t');
    }

    String span(IntPredicate allowed) {
        int start = position;
        while (!atEnd() && allowed.test(text.codePointAt(position))) {
            position += Character.charCount(text.codePointAt(position));
        }
        return text.substring(start, position);
    }

    String until(String stops) {
        return span(c -> stops.indexOf(c) < 0);
    }

    String rest() {
        return until("");
    }

    /** Reads zero or more ASCII letters, digits and underscores. */
    String word() {
        return span(c -> c < 128 && (Character.isLetterOrDigit(c) || c == '_'));
    }

    /** Reads double-quoted text with backslash escapes. If there is none, it consumes nothing and returns null. */
    @Nullable
    String quoted() {
        return attempt(() -> {
            if (!take("\"")) {
                return null;
            }
            StringBuilder value = new StringBuilder(until("\"\\"));
            while (take("\\") && !atEnd()) {
                value.append(text.charAt(position++)).append(until("\"\\"));
            }
            return take("\"") ? value.toString() : null;
        });
    }

    /** Reads the name of a column or relation, or returns null if there is none. */
    @Nullable
    String findName() {
        return findName(ParserInput::isNameCharacter);
    }

    String name() {
        String name = findName();
        if (name == null) {
            throw error("field name (* or [a..z0..9_$])");
        }
        return name;
    }

    FieldPath path(String column) {
        List<FieldPath.Step> steps = new ArrayList<>();
        while (take("->")) {
            boolean asText = take(">");
            String index = attempt(() -> {
                String digits = (take("-") ? "-" : "") + span(c -> c >= '0' && c <= '9');
                skipSpaces();
                return INDEX.matcher(digits).matches() && (seesEndOr(",.:)") || sees("->")) ? digits : null;
            });
            String key = index != null ? index : findName(c -> "(-:.,>)".indexOf(c) < 0);
            if (key == null) {
                throw error("\"-\", digit or any non reserved character different from: .,>()");
            }
            steps.add(new FieldPath.Step(key, index != null, asText));
            QueryLimits.checkCount(steps.size(), QueryLimits.JSON_STEPS, "steps in a JSON path");
        }
        return new FieldPath(column, List.copyOf(steps));
    }

    Failure error(String expected) {
        String found = atEnd() ? "end of input" : '"' + Character.toString(text.codePointAt(position)) + '"';
        String quoted = text.length() > MAX_EXCERPT_LENGTH ? text.substring(0, MAX_EXCERPT_LENGTH) + "..." : text;
        return ErrorCode.SYNTAX
                .failure("\"failed to parse " + subject + " (" + quoted + ")\" (line 1, column " + (position + 1) + ")")
                .withDetails("unexpected " + found + " expecting " + expected);
    }

    /**
     * Reads a quoted name, or one made of the allowed characters. A dash is part of the name unless it starts an arrow.
     */
    private @Nullable String findName(IntPredicate allowed) {
        String quoted = quoted();
        if (quoted != null) {
            return quoted.isEmpty() ? null : quoted;
        }
        return attempt(() -> {
            StringBuilder name = new StringBuilder(span(allowed));
            while (!name.isEmpty() && !sees("->") && take("-")) {
                name.append('-').append(span(allowed));
            }
            return name.toString().isBlank() ? null : name.toString().strip();
        });
    }

    private static boolean isNameCharacter(int c) {
        return Character.isLetterOrDigit(c)
                || c == '_'
                || c == ' '
                || c == '$'
                || (c > 127 && !Character.isISOControl(c));
    }
}
