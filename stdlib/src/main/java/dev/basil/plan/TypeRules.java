package dev.basil.plan;

import dev.basil.query.Aggregate;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.DataType.Kind;
import dev.basil.util.error.ErrorCode;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** PostgreSQL's rules on which operations each type supports, checked before a query goes to either database. */
public final class TypeRules {
    private static final Map<String, DataType> CASTS = new HashMap<>();

    static {
        cast(DataType.TEXT, "text", "varchar", "character varying");
        cast(DataType.of(Kind.INTEGER, "smallint"), "smallint", "int2");
        cast(DataType.of(Kind.INTEGER, "integer"), "integer", "int", "int4");
        cast(DataType.BIGINT, "bigint", "int8");
        cast(DataType.of(Kind.FLOAT, "real"), "real", "float4");
        cast(DataType.DOUBLE, "double precision", "float", "float8");
        cast(DataType.NUMERIC, "numeric", "decimal");
        cast(DataType.BOOLEAN, "boolean", "bool");
        cast(DataType.DATE, "date");
        cast(DataType.of(Kind.TIME, "time"), "time");
        cast(DataType.of(Kind.TIMESTAMP, "timestamp"), "timestamp");
        cast(DataType.TIMESTAMPTZ, "timestamptz");
        cast(DataType.UUID, "uuid");
        cast(DataType.JSON, "json");
        cast(DataType.JSONB, "jsonb");
    }

    private TypeRules() {}

    /**
     * Returns the type that a cast names. The {@code reg} types look names up in the system catalogs, so they are
     * allowed only in schema mode.
     */
    static DataType named(String name, Viewer.AccessMode accessMode) {
        String word = name.toLowerCase(Locale.ROOT);
        DataType standard = CASTS.get(word);
        if (standard != null) {
            return standard;
        }
        // A column cast to the pseudo-type "unknown" is an internal error in PostgreSQL.
        if (word.contains(" ")
                || word.equals("unknown")
                || (accessMode != Viewer.AccessMode.SCHEMA && word.matches("_?reg.*"))) {
            throw ErrorCode.UNKNOWN_TYPE.failure("type \"" + name + "\" does not exist");
        }
        return DataType.of(Kind.OTHER, '"' + word + '"');
    }

    /** Whether the database has the extension that the operator needs, if it needs one. */
    public static boolean isAvailable(Operator operator, Catalog catalog) {
        String extension = operator.family() == Operator.Family.TEMPLATE
                ? operator.template().extension()
                : null;
        return extension == null || catalog.hasExtension(extension);
    }

    /**
     * Returns whether the operator may apply to the type. For a type that Basil does not know, the database can still
     * refuse it.
     */
    public static boolean fit(Operator operator, DataType type) {
        return (isOpaque(type) && operator.family() != Operator.Family.TEMPLATE)
                || switch (operator.family()) {
                    case TEMPLATE -> operator.template().formFor(type).isPresent();
                    case SUBSTRING -> type.is(Kind.TEXT) || meansContainment(operator, type);
                    case ORDERING, MEMBERSHIP, IDENTITY -> true;
                    case PATTERN -> type.is(Kind.TEXT);
                    case CONTAINMENT ->
                        type.is(Kind.ARRAY)
                                || type.is(Kind.TSVECTOR)
                                || (type.is(Kind.JSON) && operator != Operator.OV);
                    case RANGE -> false;
                    case SEARCH -> type.is(Kind.TEXT) || type.is(Kind.JSON) || type.is(Kind.TSVECTOR);
                };
    }

    /**
     * Returns whether this is {@code contains} on an array or JSON, which means {@code cs} as in Hasura and
     * supabase-js.
     */
    static boolean meansContainment(Operator operator, DataType type) {
        return operator.word().equals("contains") && (type.is(Kind.ARRAY) || type.is(Kind.JSON));
    }

    static void check(Operator operator, DataType type) {
        if (!fit(operator, type)) {
            String symbol = operator.family() == Operator.Family.SUBSTRING
                    ? operator.word()
                    : operator == Operator.LIKE ? "~~" : operator == Operator.ILIKE ? "~~*" : operator.postgres();
            throw ErrorCode.UNKNOWN_OPERATOR
                    .failure("operator does not exist: " + type.sql() + " " + symbol + " unknown")
                    .withHint(
                            "No operator matches the given name and argument types. You might need to add explicit type casts.");
        }
    }

    static void check(Operand.Truth truth, DataType type) {
        if (truth != Operand.Truth.NULL
                && truth != Operand.Truth.NOT_NULL
                && !type.is(Kind.BOOLEAN)
                && !isOpaque(type)) {
            throw ErrorCode.TYPE_MISMATCH.failure(
                    "argument of IS " + truth + " must be type boolean, not type " + type.sql());
        }
    }

    public static boolean fit(Aggregate aggregate, DataType type) {
        return isOpaque(type)
                || switch (aggregate) {
                    case COUNT -> true;
                    case SUM, AVG -> type.kind().isNumber();
                    case MIN, MAX ->
                        !EnumSet.of(Kind.BOOLEAN, Kind.UUID, Kind.JSON, Kind.BYTES)
                                .contains(type.kind());
                };
    }

    static void check(Aggregate aggregate, DataType type) {
        if (!fit(aggregate, type)) {
            throw ErrorCode.UNKNOWN_OPERATOR
                    .failure("function " + aggregate.word() + "(" + type.sql() + ") does not exist")
                    .withHint(
                            "No function matches the given name and argument types. You might need to add explicit type casts.");
        }
    }

    /** Returns whether only the database knows which operations the type supports. */
    private static boolean isOpaque(DataType type) {
        return type.is(Kind.OTHER) || type.is(Kind.ANY) || type.is(Kind.COMPOSITE);
    }

    private static void cast(DataType type, String... names) {
        Stream.of(names).forEach(name -> CASTS.put(name, type));
    }
}
