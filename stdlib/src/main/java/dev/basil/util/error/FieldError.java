package dev.basil.util.error;

/** A validation error in one field. {@code field} is its path in the input, such as {@code items[2].quantity}. */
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

    /** Creates an error whose message is the field's path followed by the complaint. */
    public static FieldError of(String field, Code code, String complaint) {
        return new FieldError(field, code, field + " " + complaint);
    }

    /** Joins a row's path and a field's name. The row's path is empty if the body is a single row. */
    public static String path(String row, String field) {
        return row.isEmpty() || field.isEmpty() ? row + field : row + "." + field;
    }
}
