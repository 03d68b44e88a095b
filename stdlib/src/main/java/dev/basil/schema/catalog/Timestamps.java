package dev.basil.schema.catalog;

import static java.util.Objects.requireNonNullElse;

import dev.basil.util.error.ErrorCode;
import java.time.Clock;
import java.time.DateTimeException;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeFormatterBuilder;
import java.time.temporal.ChronoField;
import java.time.temporal.ChronoUnit;
import java.util.Locale;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads ISO 8601 dates and times, and writes them as PostgreSQL's JSON does. That form sorts as text. */
public final class Timestamps {
    private static final String CLOCK =
            "(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,9}))?)?";
    private static final Pattern TIME = Pattern.compile(CLOCK);

    /** A space stands for the offset's plus sign, which is what an unescaped one becomes in a URL. */
    private static final Pattern TIMESTAMP = Pattern.compile("(?<year>\\d{4})-(?<month>\\d\\d?)-(?<day>\\d\\d?)(?:[Tt ]"
            + CLOCK + "(?: ?(?:[Zz]|UTC)| ?(?<sign>[-+ ])(?<offset>\\d\\d(?::?\\d\\d)?))?)?");

    private static final DateTimeFormatter SECONDS = new DateTimeFormatterBuilder()
            .appendPattern("HH:mm:ss")
            .appendFraction(ChronoField.NANO_OF_SECOND, 0, 6, true)
            .toFormatter(Locale.ROOT);

    private Timestamps() {}

    /** The instant in UTC, as a {@code timestamptz} reads. */
    public static String format(Instant instant) {
        return format(LocalDateTime.ofInstant(instant, ZoneOffset.UTC)) + "+00:00";
    }

    /** The clock's time, to the millisecond, so that it survives a JavaScript {@code Date}. */
    public static String now(Clock clock) {
        return format(clock.instant().truncatedTo(ChronoUnit.MILLIS));
    }

    /** Empty when the text is no timestamp. One without an offset is taken as UTC. */
    public static Optional<OffsetDateTime> parse(String text) {
        Matcher parts = TIMESTAMP.matcher(text.strip());
        try {
            if (!parts.matches()) {
                return Optional.empty();
            }
            LocalDate date = LocalDate.of(number(parts, "year"), number(parts, "month"), number(parts, "day"));
            String offset = parts.group("offset");
            ZoneOffset zone = offset == null
                    ? ZoneOffset.UTC
                    : ZoneOffset.of(parts.group("sign").replace(' ', '+') + offset);
            return Optional.of(OffsetDateTime.of(date, clock(parts), zone)).filter(time -> time.getYear() > 0);
        } catch (DateTimeException e) {
            return Optional.empty();
        }
    }

    /** Whether the text is a timestamp with an offset other than UTC's. */
    public static boolean hasOffset(String text) {
        return parse(text)
                .filter(time -> time.getOffset().getTotalSeconds() != 0)
                .isPresent();
    }

    /** The instant as it reads in a time zone. */
    public static String format(Instant instant, ZoneId zone) {
        OffsetDateTime local = instant.atZone(zone).toOffsetDateTime();
        return format(local.toLocalDateTime()) + local.getOffset().getId().replace("Z", "+00:00");
    }

    /** Takes a timestamp without an offset as being in the zone, and leaves any other text as it is. */
    public static String anchored(String text, ZoneId zone) {
        Matcher parts = TIMESTAMP.matcher(text.strip());
        boolean floats = parts.matches()
                && parts.group("offset") == null
                && !text.strip().matches(".*[ZzC]");
        return parse(text)
                .filter(time -> floats)
                .map(time -> format(time.atZoneSimilarLocal(zone).toInstant()))
                .orElse(text);
    }

    static String canonical(String text, DataType type) {
        Optional<String> canonical = switch (type.kind()) {
            case TIME -> time(text);
            case DATE -> parse(text).map(time -> time.toLocalDate().toString());
            case TIMESTAMP -> parse(text).map(time -> format(time.toLocalDateTime()));
            default -> parse(text).map(time -> format(time.toInstant()));
        };
        return canonical.orElseThrow(() -> ErrorCode.INVALID_DATETIME.failure(
                "invalid input syntax for type " + type.kind().name().toLowerCase(Locale.ROOT) + ": \"" + text + "\""));
    }

    private static Optional<String> time(String text) {
        try {
            return Optional.of(TIME.matcher(text.strip()))
                    .filter(Matcher::matches)
                    .map(parts -> SECONDS.format(clock(parts)));
        } catch (DateTimeException e) {
            return Optional.empty();
        }
    }

    public static String format(LocalDateTime time) {
        return time.toLocalDate() + "T" + SECONDS.format(time);
    }

    private static LocalTime clock(Matcher parts) {
        String nanos = (requireNonNullElse(parts.group("fraction"), "") + "000000000").substring(0, 9);
        return LocalTime.of(
                number(parts, "hour"), number(parts, "minute"), number(parts, "second"), Integer.parseInt(nanos));
    }

    private static int number(Matcher parts, String group) {
        return Integer.parseInt(requireNonNullElse(parts.group(group), "0"));
    }
}
