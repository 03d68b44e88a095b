package dev.basil.db.sqlite;

import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import java.util.List;
import java.util.UUID;

/**
 * Converts and checks the values of a retyped column, since SQLite would store any value in any column.
 *
 * @param value computes the new value from the old, after the new column's affinity has been applied
 * @param valid is true if the result is of the new type
 */
record ColumnConversion(Sql value, Sql valid) {
    private static final String IS_DATED = "{} GLOB '[0-9][0-9][0-9][0-9]-*'";

    static ColumnConversion of(Column column, DataType target) {
        Sql name = Sql.name(column.name());
        return switch (target.kind()) {
            case TEXT ->
                of(
                        name,
                        column.type().is(DataType.Kind.BOOLEAN)
                                ? "CASE {} WHEN 1 THEN 'true' WHEN 0 THEN 'false' ELSE {} END"
                                : column.type().is(DataType.Kind.BYTES)
                                        ? "iif({} ISNULL, NULL, '\\x' || lower(hex({})))"
                                        : "CAST({} AS text)",
                        "TRUE");
            case INTEGER ->
                of(
                        name,
                        column.type().kind().isNumber() ? "iif(typeof({}) = 'real', round({}), {})" : "{}",
                        "typeof({}) = 'integer'");
            case FLOAT -> of(name, "iif(typeof({}) = 'blob', CAST({} AS real), {})", "typeof({}) = 'real'");
            case DECIMAL ->
                of(name, "iif(typeof({}) = 'real', round({}, " + target.scale() + "), {})", "typeof({}) <> 'text'");
            case BOOLEAN ->
                of(
                        name,
                        "CASE WHEN lower(trim({})) IN ('true', 't', 'yes', 'y', 'on') THEN 1"
                                + " WHEN lower(trim({})) IN ('false', 'f', 'no', 'n', 'off') THEN 0 ELSE {} END",
                        "{} IN (0, 1)");
            case DATE -> of(name, "iif(" + IS_DATED + ", substr({}, 1, 10), {})", "date({}, '+0 days') IS {}");
            case TIMESTAMPTZ ->
                of(
                        name,
                        "iif(" + IS_DATED + " AND julianday({}),"
                                + " rtrim(rtrim(strftime('%Y-%m-%dT%H:%M:%f', {}), '0'), '.') || '+00:00', {})",
                        IS_DATED + " AND julianday({}) IS NOT NULL");
            case UUID -> of(name, "lower({})", "{} GLOB '????????-????-????-????-????????????'");
            case BYTES ->
                of(
                        name,
                        "iif({} GLOB '\\x*', coalesce(unhex(substr({}, 3)), {}), CAST({} AS blob))",
                        "typeof({}) = 'blob'");
            case ARRAY -> of(name, "{}", "json_valid({}) AND {} GLOB '[[]*'");
            default -> of(name, "{}", "json_valid({})");
        };
    }

    private static ColumnConversion of(Sql name, String value, String valid) {
        return new ColumnConversion(Sql.of(value.replace("{}", name.text())), Sql.of(valid.replace("{}", name.text())));
    }

    /**
     * Returns statements that convert the column, and that fail with the complaint if any value does not fit the new
     * type.
     */
    List<Sql> statements(Sql table, Sql column, String complaint) {
        return List.of(
                Sql.of("UPDATE {} SET {} = {}", table, column, value),
                Sql.of("CREATE TEMP TABLE _basil_check (n integer CONSTRAINT {} CHECK (n = 0))", Sql.name(complaint)),
                Sql.of(
                        "INSERT INTO _basil_check SELECT count(*) FROM {} WHERE {} IS NOT NULL AND NOT ({})",
                        table,
                        column,
                        valid),
                Sql.of("DROP TABLE _basil_check"));
    }
}
