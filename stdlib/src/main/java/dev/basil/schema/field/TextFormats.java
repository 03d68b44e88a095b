package dev.basil.schema.field;

import dev.basil.schema.catalog.Timestamps;
import java.util.HexFormat;
import java.util.regex.Pattern;

/** The text formats that fields can ask for. */
public final class TextFormats {
    private static final int MAX_EMAIL_LENGTH = 254;
    private static final Pattern EMAIL =
            Pattern.compile("[^\\s\\p{Cc}@<>,;\"]+@[\\p{L}\\p{N}-]+(\\.[\\p{L}\\p{N}-]+)+");
    private static final Pattern URL = Pattern.compile("(?i)https?://[^\\s\\p{Cc}/?#:][^\\s\\p{Cc}]*");
    private static final Pattern PHONE = Pattern.compile("\\+?[0-9 ().-]{7,30}");
    private static final Pattern DATE = Pattern.compile("\\d{4}-\\d\\d-\\d\\d(T00:00:00(\\.0+)?Z)?");

    private TextFormats() {}

    public static boolean isEmail(String text) {
        return text.length() <= MAX_EMAIL_LENGTH && EMAIL.matcher(text).matches();
    }

    /** Accepts only http and https URLs, because a stored {@code javascript:} link could attack whoever displays it. */
    static boolean isUrl(String text) {
        return URL.matcher(text).matches();
    }

    static boolean isPhone(String text) {
        long digits = text.chars().filter(Character::isDigit).count();
        return PHONE.matcher(text).matches() && digits >= 7 && digits <= 15;
    }

    /** Accepts a date, or midnight UTC on that date, which is how a JavaScript {@code Date} serialises one. */
    static boolean isDate(String text) {
        return DATE.matcher(text).matches() && Timestamps.parse(text).isPresent();
    }

    /** Returns whether both databases can store the text unchanged, which rules out NUL and unpaired surrogates. */
    public static boolean isStorable(String text) {
        return text.codePoints().noneMatch(c -> c == 0 || Character.getType(c) == Character.SURROGATE);
    }

    /** Returns whether the text is bytes in PostgreSQL's hex format, such as {@code \x00ff}. */
    static boolean isHexBytes(String text) {
        return text.startsWith("\\x")
                && text.length() % 2 == 0
                && text.chars().skip(2).allMatch(HexFormat::isHexDigit);
    }
}
