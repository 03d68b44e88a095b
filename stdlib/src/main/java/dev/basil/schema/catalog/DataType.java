package dev.basil.schema.catalog;

import org.jspecify.annotations.Nullable;

/**
 * The type of a column or expression.
 *
 * @param sql the type's name in the database
 * @param precision for a decimal, its number of digits, or 0 if unbounded; for a PostGIS type, its reference system, or
 *     0 if that is not fixed; for a SQLite boolean, 1 if its column is known to hold no text
 * @param scale the decimal places of a decimal, or -1 if unbounded
 * @param element the element type of an array
 */
public record DataType(
        Kind kind,
        String sql,
        int precision,
        int scale,
        @Nullable DataType element,
        Conversions conversions) {
    public static final DataType TEXT = of(Kind.TEXT, "text");
    public static final DataType BIGINT = of(Kind.INTEGER, "bigint");
    public static final DataType DOUBLE = of(Kind.FLOAT, "double precision");
    public static final DataType NUMERIC = of(Kind.DECIMAL, "numeric");
    public static final DataType BOOLEAN = of(Kind.BOOLEAN, "boolean");
    public static final DataType DATE = of(Kind.DATE, "date");
    public static final DataType TIMESTAMPTZ = of(Kind.TIMESTAMPTZ, "timestamptz");
    public static final DataType UUID = of(Kind.UUID, "uuid");
    public static final DataType BYTEA = of(Kind.BYTES, "bytea");
    public static final DataType JSON = of(Kind.JSON, "json");
    public static final DataType JSONB = of(Kind.JSON, "jsonb");

    /** The families of types that behave alike. {@code ANY} is a SQLite column without a type. */
    public enum Kind {
        TEXT,
        INTEGER,
        FLOAT,
        DECIMAL,
        BOOLEAN,
        DATE,
        TIME,
        TIMESTAMP,
        TIMESTAMPTZ,
        UUID,
        JSON,
        ARRAY,
        BYTES,
        TSVECTOR,
        COMPOSITE,
        ANY,
        OTHER;

        public boolean isNumber() {
            return this == INTEGER || this == FLOAT || this == DECIMAL;
        }

        public boolean hasDate() {
            return this == DATE || this == TIMESTAMP || this == TIMESTAMPTZ;
        }
    }

    /**
     * The cast functions with which a PostgreSQL domain defines its own representation in JSON and in URLs.
     *
     * @param oneWay whether the type casts itself to JSON that it cannot read back, as hstore does
     */
    public record Conversions(
            @Nullable QualifiedName toJson,
            @Nullable QualifiedName fromJson,
            @Nullable QualifiedName fromText,
            boolean oneWay) {
        public static final Conversions NONE = new Conversions(null, null, null, false);
        public static final Conversions ONE_WAY = new Conversions(null, null, null, true);
    }

    public static DataType of(Kind kind, String sql) {
        return new DataType(kind, sql, 0, -1, null, Conversions.NONE);
    }

    public static DataType decimal(int precision, int scale) {
        return new DataType(
                Kind.DECIMAL, "numeric(" + precision + "," + scale + ")", precision, scale, null, Conversions.NONE);
    }

    public DataType array() {
        return new DataType(Kind.ARRAY, sql + "[]", 0, -1, this, Conversions.NONE);
    }

    /** Returns whether a stored value must be read as text, because the database cannot read its JSON form back. */
    public boolean mustReadAsText() {
        return conversions.oneWay() || (element != null && element.mustReadAsText());
    }

    /** Returns whether the type has this name, in any schema. */
    public boolean isCalled(String name) {
        return sql.equals(name) || sql.endsWith("." + name);
    }

    public boolean is(Kind other) {
        return kind == other;
    }

    /** Whether this is PostgreSQL's {@code json}, which unlike {@code jsonb} cannot be compared. */
    public boolean isPlainJson() {
        return sql.equals(JSON.sql);
    }
}
