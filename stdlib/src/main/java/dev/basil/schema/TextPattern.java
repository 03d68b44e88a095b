package dev.basil.schema;

import java.util.concurrent.CancellationException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The {@code pattern} of a field: a JavaScript regular expression, matched with a bound on backtracking. */
public final class TextPattern {
    private static final long STEPS = 1_000_000;
    private static final long STEPS_PER_CHARACTER = 20;

    /** An escape, a character class or an end anchor: the first two are matched only to be skipped. */
    private static final Pattern END_ANCHOR = Pattern.compile("\\\\.|\\[(?:\\\\.|[^]\\\\])*]|\\$");

    private final String source;
    private final Pattern compiled;

    /** @throws PatternSyntaxException if the source is no regular expression */
    TextPattern(String source, String flags) {
        this.source = source;
        // Java's $ also matches before a final line break, and JavaScript's does not.
        String anchored = flags.contains("m")
                ? source
                : END_ANCHOR
                        .matcher(source)
                        .replaceAll(
                                token -> Matcher.quoteReplacement(token.group().equals("$") ? "\\z" : token.group()));
        this.compiled = Pattern.compile(
                anchored,
                (flags.contains("i") ? Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE : 0)
                        | (flags.contains("m") ? Pattern.MULTILINE : 0)
                        | (flags.contains("s") ? Pattern.DOTALL : 0));
    }

    public String source() {
        return source;
    }

    /** Text that takes too long to match does not match. */
    boolean isFoundIn(String text) {
        try {
            return compiled.matcher(new Metered(text)).find();
        } catch (CancellationException | StackOverflowError e) {
            return false;
        }
    }

    private static final class Metered implements CharSequence {
        private final String text;
        private long stepsLeft;

        Metered(String text) {
            this.text = text;
            this.stepsLeft = STEPS + STEPS_PER_CHARACTER * text.length();
        }

        @Override
        public char charAt(int index) {
            if (--stepsLeft < 0) {
                throw new CancellationException();
            }
            return text.charAt(index);
        }

        @Override
        public int length() {
            return text.length();
        }

        @Override
        public CharSequence subSequence(int start, int end) {
            return text.subSequence(start, end);
        }

        @Override
        public String toString() {
            return text;
        }
    }
}
