package dev.basil.util.error;

/** What is wrong with one field. {@code field} is its path in the input, such as {@code items[2].quantity}. */
public record FieldError(String field, Code code, String message) {
    public enum Code {
        REQUIRED,
        TYPE,
        FORMAT,
        ENUM,
        PATTERN,
        MIN_LENGTH,
        MAX_LENGTH,
        MIN_VALUE,
        MAX_VALUE,
        UNKNOWN_FIELD,
        READ_ONLY,
        RULE,
        UNIQUE,
        REFERENCE
    }

    /** An error whose message reads "{@code field} {@code complaint}". */
    public static FieldError of(String field, Code code, String complaint) {
        return new FieldError(field, code, field + " " + complaint);
    }

    /** The path of {@code field} in the row at {@code row}, which is empty for a body of one row. */
    public static String path(String row, String field) {
        return row.isEmpty() || field.isEmpty() ? row + field : row + "." + field;
    }
}
