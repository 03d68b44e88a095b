package dev.basil.plan;

import dev.basil.catalog.DataType;
import dev.basil.catalog.DataType.Kind;
import dev.basil.error.ErrorCode;
import dev.basil.query.Aggregate;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** PostgreSQL's rules on which types go with which operations, applied before either database is asked. */
final class Types {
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

    private Types() {}

    /** The type that a cast names. The {@code reg} types look names up in the system catalogs, so only whole schemas get them. */
    static DataType named(String name, Viewer.Reach reach) {
        String word = name.toLowerCase(Locale.ROOT);
        DataType standard = CASTS.get(word);
        if (standard != null) {
            return standard;
        }
        // A column cast to the pseudo-type "unknown" is an internal error in PostgreSQL.
        if (word.contains(" ") || word.equals("unknown") || (reach != Viewer.Reach.SCHEMA && word.matches("_?reg.*"))) {
            throw ErrorCode.UNKNOWN_TYPE.failure("type \"" + name + "\" does not exist");
        }
        return DataType.of(Kind.OTHER, '"' + word + '"');
    }

    static void check(Operator operator, DataType type) {
        boolean applies = isOpaque(type)
                || switch (operator.family()) {
                    case ORDERING, MEMBERSHIP, IDENTITY -> true;
                    case PATTERN -> type.is(Kind.TEXT);
                    case CONTAINMENT ->
                        type.is(Kind.ARRAY)
                                || type.is(Kind.TSVECTOR)
                                || (type.is(Kind.JSON) && operator != Operator.OV);
                    case RANGE -> false;
                    case SEARCH -> type.is(Kind.TEXT) || type.is(Kind.JSON) || type.is(Kind.TSVECTOR);
                };
        if (!applies) {
            String symbol = operator == Operator.LIKE ? "~~" : operator == Operator.ILIKE ? "~~*" : operator.postgres();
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

    static void check(Aggregate aggregate, DataType type) {
        boolean applies = isOpaque(type)
                || switch (aggregate) {
                    case COUNT -> true;
                    case SUM, AVG -> type.kind().isNumber();
                    case MIN, MAX ->
                        !EnumSet.of(Kind.BOOLEAN, Kind.UUID, Kind.JSON, Kind.BYTES)
                                .contains(type.kind());
                };
        if (!applies) {
            throw ErrorCode.UNKNOWN_OPERATOR
                    .failure("function " + aggregate.word() + "(" + type.sql() + ") does not exist")
                    .withHint(
                            "No function matches the given name and argument types. You might need to add explicit type casts.");
        }
    }

    /** Whether only the database knows what the type can do. */
    private static boolean isOpaque(DataType type) {
        return type.is(Kind.OTHER) || type.is(Kind.ANY) || type.is(Kind.COMPOSITE);
    }

    private static void cast(DataType type, String... names) {
        Stream.of(names).forEach(name -> CASTS.put(name, type));
    }
}
