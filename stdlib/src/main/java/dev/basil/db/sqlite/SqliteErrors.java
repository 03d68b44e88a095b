package dev.basil.db.sqlite;

import dev.basil.db.DatabaseErrors;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.sql.SQLException;
import java.time.Duration;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteException;

/** Gives SQLite's errors the codes and words that PostgreSQL would use. */
final class SqliteErrors {
    /** The driver writes "[CODE] general text (SQLite's own message)". */
    private static final Pattern OWN_MESSAGE = Pattern.compile("(?s)\\[\\w+] [^(]*\\((.*)\\)");

    private SqliteErrors() {}

    static String reason(SQLException error) {
        Matcher own = OWN_MESSAGE.matcher(String.valueOf(error.getMessage()));
        return own.matches() ? own.group(1) : String.valueOf(error.getMessage());
    }

    static Failure translate(SQLException error, Duration statementTime) {
        String reason = reason(error);
        String subject = reason.substring(reason.indexOf(':') + 1).strip();
        SQLiteErrorCode code =
                error instanceof SQLiteException sqlite ? sqlite.getResultCode() : SQLiteErrorCode.UNKNOWN_ERROR;
        return switch (code) {
            case SQLITE_CONSTRAINT_UNIQUE, SQLITE_CONSTRAINT_PRIMARYKEY, SQLITE_CONSTRAINT_ROWID ->
                duplicate(subject, code == SQLiteErrorCode.SQLITE_CONSTRAINT_UNIQUE);
            case SQLITE_CONSTRAINT_NOTNULL ->
                DatabaseErrors.notNullViolation(table(subject), columns(subject).get(0));
            case SQLITE_CONSTRAINT_FOREIGNKEY -> foreignKey();
            // An unnamed check is reported by its expression, which is SQL and so not for the client.
            case SQLITE_CONSTRAINT_CHECK ->
                ErrorCode.CHECK_VIOLATION.failure("new row violates "
                        + (subject.matches("\\w+") ? "check constraint \"" + subject + "\"" : "a check constraint"));
            case SQLITE_CONSTRAINT_TRIGGER ->
                reason.startsWith("FOREIGN KEY") ? foreignKey() : new Failure(400, "P0001", reason);
            case SQLITE_CONSTRAINT_DATATYPE, SQLITE_MISMATCH -> ErrorCode.INVALID_VALUE.failure(reason);
            case SQLITE_INTERRUPT -> DatabaseErrors.timeout(statementTime);
            case SQLITE_TOOBIG -> ErrorCode.LIMIT_EXCEEDED.failure("A value is too large for SQLite");
            default -> other(code, reason);
        };
    }

    private static Failure other(SQLiteErrorCode code, String reason) {
        if (code.name().matches("SQLITE_(BUSY|LOCKED).*")) {
            return ErrorCode.UNAVAILABLE.failure("Another process holds the database's write lock");
        }
        if (code.name().matches("SQLITE_(FULL|IOERR|CANTOPEN|NOMEM|CORRUPT|NOTADB|READONLY).*")) {
            return ErrorCode.UNAVAILABLE.failure("The database cannot be used: " + reason);
        }
        if (reason.contains("malformed JSON") || reason.contains("JSON path") || reason.contains("JSON cannot hold")) {
            return ErrorCode.INVALID_VALUE.failure("invalid input syntax for type json");
        }
        if (reason.contains("integer overflow")) {
            return ErrorCode.OUT_OF_RANGE.failure("The sum does not fit in the 64 bits that SQLite has for it");
        }
        if (reason.matches(".*(too complex|too many|too large|at most 64 tables|Recursion limit|stack overflow).*")) {
            return ErrorCode.LIMIT_EXCEEDED.failure("The query is past a limit of SQLite: " + reason);
        }
        return ErrorCode.SITE.failure(reason);
    }

    private static Failure foreignKey() {
        return ErrorCode.FOREIGN_KEY_VIOLATION.failure("the change violates a foreign key constraint");
    }

    private static Failure duplicate(String subject, boolean secondary) {
        if (subject.startsWith("index '")) {
            return DatabaseErrors.uniqueViolation(
                    subject.substring("index '".length(), subject.length() - 1), List.of());
        }
        return DatabaseErrors.uniqueViolation(
                table(subject) + (secondary ? "_" + String.join("_", columns(subject)) + "_key" : "_pkey"),
                columns(subject));
    }

    /** The subject of a constraint error lists its columns as "table.a, table.b". */
    private static String table(String subject) {
        return subject.substring(0, Math.max(0, subject.indexOf('.')));
    }

    private static List<String> columns(String subject) {
        return Stream.of(subject.split(", "))
                .map(column -> column.substring(column.indexOf('.') + 1))
                .toList();
    }
}
