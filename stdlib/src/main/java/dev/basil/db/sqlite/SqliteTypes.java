package dev.basil.db.sqlite;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.core.io.NumberOutput;
import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.DataType.Kind;
import dev.basil.schema.catalog.Literals;
import dev.basil.util.error.Failure;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** What a column's declared type means, and how a value of each type is stored. */
final class SqliteTypes {
    /**
     * The type of the columns that Basil creates for instants. They hold one sortable form, so their indexes can be
     * used.
     */
    static final String UTC_TIMESTAMP = "utc_timestamp";

    /** A double holds every decimal of this many digits. Longer ones are stored as a blob of their digits. */
    private static final int EXACT_DIGITS = 15;

    private static final Pattern DECIMAL =
            Pattern.compile("(?:numeric|decimal) ?\\( ?(\\d{1,4}) ?(?:, ?(\\d{1,4}) ?)?\\)");
    private static final Map<Pattern, Kind> KINDS = new LinkedHashMap<>();

    static {
        kind("bool.*", Kind.BOOLEAN);
        kind("timestamptz.*|timestamp.* with time zone|" + UTC_TIMESTAMP, Kind.TIMESTAMPTZ);
        kind("datetime.*|timestamp.*", Kind.TIMESTAMP);
        kind("date", Kind.DATE);
        kind("time", Kind.TIME);
        kind("uuid", Kind.UUID);
        kind("jsonb?", Kind.JSON);
        kind("interval|point", Kind.ANY);
        kind(".*int.*", Kind.INTEGER);
        kind(".*(char|clob|text).*", Kind.TEXT);
        kind("blob|bytea", Kind.BYTES);
        kind(".*(real|floa|doub).*", Kind.FLOAT);
        kind("numeric|decimal", Kind.DECIMAL);
    }

    private SqliteTypes() {}

    static DataType declared(String name) {
        String type = name.toLowerCase(Locale.ROOT).strip();
        if (type.endsWith("[]")) {
            return declared(type.substring(0, type.length() - 2)).array();
        }
        Matcher decimal = DECIMAL.matcher(type);
        if (decimal.matches()) {
            return DataType.decimal(
                    Integer.parseInt(decimal.group(1)), Integer.parseInt(requireNonNullElse(decimal.group(2), "0")));
        }
        Kind kind = KINDS.entrySet().stream()
                .filter(entry -> entry.getKey().matcher(type).matches())
                .map(Map.Entry::getValue)
                .findFirst()
                .orElse(Kind.ANY);
        return DataType.of(kind, type);
    }

    static String nameOf(DataType type) {
        return switch (type.kind()) {
            case TIMESTAMPTZ -> UTC_TIMESTAMP;
            case JSON -> "json";
            case BYTES -> "blob";
            case ARRAY -> nameOf(requireNonNull(type.element())) + "[]";
            default -> type.sql();
        };
    }

    /** Marks a boolean type as that of a column which holds only numbers, and so can be compared as it is stored. */
    static DataType withoutText(DataType type) {
        return new DataType(type.kind(), type.sql(), 1, type.scale(), null, type.conversions());
    }

    static boolean mayHoldText(DataType booleanType) {
        return booleanType.precision() == 0;
    }

    static boolean isWide(DataType type) {
        return type.is(Kind.DECIMAL) && type.precision() > EXACT_DIGITS;
    }

    /** @throws Failure if the text is no value of the type */
    static @Nullable Object stored(@Nullable String text, DataType type) {
        if (text == null) {
            return null;
        }
        JsonNode value = Literals.toJson(text, type);
        return switch (type.kind()) {
            case INTEGER -> value.longValue();
            case FLOAT -> value.doubleValue();
            case DECIMAL -> number(value.decimalValue(), isWide(type));
            case BOOLEAN -> value.booleanValue() ? 1L : 0L;
            case TIMESTAMP -> value.asText().replace('T', ' ');
            case BYTES -> Literals.bytes(text);
            case ANY -> Literals.isNumber(text) ? number(new BigDecimal(text), false) : text;
            case JSON, ARRAY -> value.isNumber() ? jsonNumber(value) : value.toString();
            default -> value.asText();
        };
    }

    /** A json column has numeric affinity, so a number that neither a long nor a double holds is stored as a blob of its text. */
    private static Object jsonNumber(JsonNode value) {
        BigDecimal number = value.decimalValue();
        if ((value.isIntegralNumber() && value.canConvertToLong())
                || (number.precision() <= EXACT_DIGITS && Math.abs(number.scale()) <= EXACT_DIGITS)) {
            return value.toString();
        }
        double nearest = number.doubleValue();
        boolean fitsDouble = !value.isIntegralNumber()
                && Double.isFinite(nearest)
                && new BigDecimal(NumberOutput.toString(nearest, true)).compareTo(number) == 0;
        return fitsDouble ? (Object) nearest : value.toString().getBytes(US_ASCII);
    }

    private static Object number(BigDecimal number, boolean wide) {
        BigDecimal plain = number.stripTrailingZeros();
        if (plain.scale() <= 0 && plain.abs().compareTo(BigDecimal.valueOf(Long.MAX_VALUE)) <= 0) {
            return plain.longValue();
        }
        return wide && plain.precision() > EXACT_DIGITS
                ? plain.toPlainString().getBytes(US_ASCII)
                : (Object) plain.doubleValue();
    }

    private static void kind(String pattern, Kind kind) {
        KINDS.put(Pattern.compile(pattern), kind);
    }
}
