package dev.basil.db.sqlite;

import dev.basil.db.sql.Dialect.Member;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.DataType;

/** Builds the SQL that converts a value from any form in which SQLite may store it to the form that PostgreSQL has. */
final class StoredValues {
    private StoredValues() {}

    /**
     * Converts a stored value for use as the argument of a JSON function, to the form that PostgreSQL would give it.
     */
    static Sql json(Member member) {
        Sql value = member.value();
        if (member.builtJson()) {
            return Sql.of("json({})", value);
        }
        return switch (member.type().kind()) {
            case BOOLEAN -> Sql.of("json(CASE {} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END)", truth(value));
            case JSON, ARRAY ->
                Sql.of(
                        "iif(typeof({}) = 'real', json(basil_number({}, 'real', -1)), iif(json_valid({}, 5), json({}), {}))",
                        value,
                        value,
                        value,
                        value,
                        value);
            case TIMESTAMP -> Sql.of("replace({}, ' ', 'T')", timestamp(value));
            case TIMESTAMPTZ -> instant(value);
            case BYTES, ANY -> Sql.of("iif(typeof({}) = 'blob', '\\x' || lower(hex({})), {})", value, value, value);
            case FLOAT, DECIMAL -> number(value, member.type());
            default -> value;
        };
    }

    /**
     * A long number is stored as a blob of digits, or as a double that SQLite would print with a wrong last digit or
     * too many decimal places. Java formats those.
     */
    static Sql number(Sql value, DataType type) {
        return Sql.of(
                "iif(length({}) < 16, {}, json(basil_number({}, typeof({}), " + type.scale() + ")))",
                value,
                value,
                value,
                value);
    }

    /**
     * Reads a boolean as 0 or 1. Other programs store words such as {@code 'true'} and {@code 't'}, which SQLite takes
     * for 0.
     */
    static Sql truth(Sql value) {
        return Sql.of("iif(typeof({}) = 'text', basil_truth({}), {} <> 0)", value, value, value);
    }

    /** SQLite stores times in many forms. The usual form is normalized in SQL, which avoids a call into Java. */
    static Sql timestamp(Sql value) {
        return Sql.of("iif(length({}) = 19, replace({}, 'T', ' '), basil_time({}, FALSE))", value, value, value);
    }

    static Sql instant(Sql value) {
        return Sql.of("iif({} GLOB '????-??-??T*+00:00', {}, basil_time({}, TRUE))", value, value, value);
    }
}
