package dev.basil.db;

import static java.util.stream.Collectors.joining;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import dev.basil.util.text.Quantities;
import java.time.Duration;
import java.util.List;

/** The failures that every database reports with the same code and words. */
public final class DatabaseErrors {
    private DatabaseErrors() {}

    public static Failure uniqueViolation(String constraint, List<String> columns) {
        return ErrorCode.UNIQUE_VIOLATION
                .failure("duplicate key value violates unique constraint \"" + constraint + "\"")
                .withErrors(columns.stream()
                        .map(column -> FieldError.of(
                                column, FieldError.Code.UNIQUE, "is already taken" + together(column, columns)))
                        .toList());
    }

    public static Failure notNullViolation(String table, String column) {
        return ErrorCode.MISSING_VALUE
                .failure("null value in column \"" + column + "\" of relation \"" + table
                        + "\" violates not-null constraint")
                .withErrors(List.of(FieldError.of(column, FieldError.Code.REQUIRED, "is required")));
    }

    public static FieldError danglingReference(String column) {
        return FieldError.of(column, FieldError.Code.REFERENCE, "refers to a row that does not exist");
    }

    public static Failure stillReferenced(String table) {
        return ErrorCode.FOREIGN_KEY_VIOLATION.failure(
                "A row of \"" + table + "\" cannot be deleted, because other rows refer to it");
    }

    /** Returns the failure for a transaction that lost to a concurrent one. */
    public static Failure conflict(String sqlState, String message) {
        return new Failure(503, sqlState, message)
                .withHint("The transaction lost to a concurrent one, and was rolled back. Try it again.")
                .withHeader("Retry-After", "1");
    }

    public static Failure timeout(Duration limit) {
        return ErrorCode.TIMEOUT.failure(
                "The statement ran longer than " + Quantities.describe(limit) + " (limits.statement_time)");
    }

    private static String together(String column, List<String> columns) {
        return columns.size() < 2
                ? ""
                : columns.stream().filter(other -> !other.equals(column)).collect(joining(" and ", " with this ", ""));
    }
}
