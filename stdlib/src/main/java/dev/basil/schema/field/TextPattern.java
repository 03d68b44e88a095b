package dev.basil.schema.field;

import java.util.concurrent.CancellationException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The {@code pattern} of a field: a JavaScript regular expression, matched with a bound on backtracking. */
public final class TextPattern {
    private static final long BASE_STEPS = 1_000_000;
    private static final long STEPS_PER_CHARACTER = 20;

    /** Matches the tokens that Java could interpret differently from JavaScript. */
    private static final Pattern TOKEN =
            Pattern.compile("\\\\[upP]\\{[^}]*}|\\\\.|\\[\\^?]|[\\[\\]$&]", Pattern.DOTALL);

    private static final String SPACES = "\\s\\p{Z}\\ufeff";

    private final String source;
    private final Pattern compiled;

    /**
     * Compiles a JavaScript regular expression.
     *
     * @throws PatternSyntaxException if the source is not valid
     */
    TextPattern(String source, String flags) {
        this.source = source;
        this.compiled = Pattern.compile(
                translated(source, flags.contains("m")),
                (flags.contains("i") ? Pattern.CASE_INSENSITIVE | Pattern.UNICODE_CASE : 0)
                        | (flags.contains("m") ? Pattern.MULTILINE : 0)
                        | (flags.contains("s") ? Pattern.DOTALL : 0));
    }

    public String source() {
        return source;
    }

    /** Returns whether flags affect the matching, in which case {@link #source} alone does not describe the pattern. */
    public boolean hasFlags() {
        return compiled.flags() != 0;
    }

    /** Returns whether the pattern occurs in the text. A search that takes too many steps counts as no match. */
    boolean isFoundIn(String text) {
        try {
            return compiled.matcher(new StepLimitedText(text)).find();
        } catch (CancellationException | StackOverflowError e) {
            return false;
        }
    }

    private static String translated(String source, boolean multiline) {
        StringBuilder java = new StringBuilder();
        boolean inClass = false;
        Matcher tokens = TOKEN.matcher(source);
        while (tokens.find()) {
            String token = tokens.group();
            tokens.appendReplacement(
                    java,
                    Matcher.quoteReplacement(
                            switch (token) {
                                case "\\s" -> "[" + SPACES + "]";
                                case "\\S" -> "[^" + SPACES + "]";
                                case "[^]" -> inClass ? "\\[^]" : "(?s:.)";
                                case "[]" -> inClass ? "\\[]" : "(?!)";
                                case "[", "&" -> inClass ? "\\" + token : token;
                                // Java's $ also matches before a final line break.
                                case "$" -> inClass || multiline ? token : "\\z";
                                default ->
                                    token.replaceFirst("^\\\\u\\{", "\\\\x{")
                                            .replaceFirst("^(\\\\[pP]\\{)(\\w{3,}})", "$1Is$2");
                            }));
            inClass = token.equals("[") || (inClass && (token.startsWith("\\") || !token.endsWith("]")));
        }
        return tokens.appendTail(java).toString();
    }

    private static final class StepLimitedText implements CharSequence {
        private final String text;
        private long stepsLeft;

        StepLimitedText(String text) {
            this.text = text;
            this.stepsLeft = BASE_STEPS + STEPS_PER_CHARACTER * text.length();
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
