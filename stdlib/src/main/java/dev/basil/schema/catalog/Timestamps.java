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

/** Reads ISO 8601 dates and times, and writes them as PostgreSQL does in JSON. That form sorts correctly as text. */
public final class Timestamps {
    private static final String TIME_OF_DAY =
            "(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,](?<fraction>\\d{1,9}))?)?";
    private static final Pattern TIME = Pattern.compile(TIME_OF_DAY);

    /** Accepts a space in place of the offset's plus sign, because an unescaped plus in a URL is decoded as a space. */
    private static final Pattern TIMESTAMP = Pattern.compile("(?<year>\\d{4})-(?<month>\\d\\d?)-(?<day>\\d\\d?)(?:[Tt ]"
            + TIME_OF_DAY + "(?: ?(?:[Zz]|UTC)| ?(?<sign>[-+ ])(?<offset>\\d\\d(?::?\\d\\d)?))?)?");

    private static final DateTimeFormatter SECONDS = new DateTimeFormatterBuilder()
            .appendPattern("HH:mm:ss")
            .appendFraction(ChronoField.NANO_OF_SECOND, 0, 6, true)
            .toFormatter(Locale.ROOT);

    private Timestamps() {}

    /** Formats the instant in UTC, as PostgreSQL writes a {@code timestamptz}. */
    public static String format(Instant instant) {
        return format(LocalDateTime.ofInstant(instant, ZoneOffset.UTC)) + "+00:00";
    }

    /** Formats the current time, truncated to milliseconds so that a JavaScript {@code Date} can hold it exactly. */
    public static String now(Clock clock) {
        return format(clock.instant().truncatedTo(ChronoUnit.MILLIS));
    }

    /** Parses a timestamp, or returns empty if the text is not one. A timestamp without an offset is taken as UTC. */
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
            return Optional.of(OffsetDateTime.of(date, timeOfDay(parts), zone)).filter(time -> time.getYear() > 0);
        } catch (DateTimeException e) {
            return Optional.empty();
        }
    }

    /** Returns whether the text is a timestamp with a non-zero offset from UTC. */
    public static boolean hasOffset(String text) {
        return parse(text)
                .filter(time -> time.getOffset().getTotalSeconds() != 0)
                .isPresent();
    }

    /** Formats the instant as local time in the zone, with the zone's offset. */
    public static String format(Instant instant, ZoneId zone) {
        OffsetDateTime local = instant.atZone(zone).toOffsetDateTime();
        return format(local.toLocalDateTime()) + local.getOffset().getId().replace("Z", "+00:00");
    }

    /**
     * Interprets a timestamp without an offset as local time in the zone, and converts it to UTC. Any other text is
     * returned unchanged.
     */
    public static String assumeZone(String text, ZoneId zone) {
        Matcher parts = TIMESTAMP.matcher(text.strip());
        boolean lacksOffset = parts.matches()
                && parts.group("offset") == null
                && !text.strip().matches(".*[ZzC]");
        return parse(text)
                .filter(time -> lacksOffset)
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
                    .map(parts -> SECONDS.format(timeOfDay(parts)));
        } catch (DateTimeException e) {
            return Optional.empty();
        }
    }

    public static String format(LocalDateTime time) {
        return time.toLocalDate() + "T" + SECONDS.format(time);
    }

    private static LocalTime timeOfDay(Matcher parts) {
        String nanos = (requireNonNullElse(parts.group("fraction"), "") + "000000000").substring(0, 9);
        return LocalTime.of(
                number(parts, "hour"), number(parts, "minute"), number(parts, "second"), Integer.parseInt(nanos));
    }

    private static int number(Matcher parts, String group) {
        return Integer.parseInt(requireNonNullElse(parts.group(group), "0"));
    }
}
