package dev.basil.db.mysql;

import dev.basil.db.sql.Sql;
import dev.basil.plan.Expression.Bound;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.DataType.Kind;
import dev.basil.util.error.ErrorCode;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Compares values as PostgreSQL does. A column's collation usually ignores case, accents and trailing spaces, which would
 * let the caller "Ann" pass a policy for "ann". So text is compared by code point, and beside that in the column's own
 * collation, only so that its index can be used.
 */
record MysqlComparisons(Flavor flavor) {
    /** Added to a JSON number so that all numbers are positive, and sort as text of one length. */
    private static final String NUMBER_OFFSET = "2" + "0".repeat(33);

    private static final Pattern AFTER_FIXED_START = Pattern.compile("(?s)[^\\p{Alnum}].*");
    private static final Pattern ESCAPE = Pattern.compile("\\\\.");
    private static final Map<String, String> ESCAPES = Map.of(
            "\\m",
            "\\b(?=\\w)",
            "\\M",
            "\\b(?<=\\w)",
            "\\y",
            "\\b",
            "\\Y",
            "\\B",
            "\\Z",
            "\\z",
            "\\b",
            "\\x08",
            "\\B",
            "\\\\");

    Sql comparable(Sql value, DataType type) {
        return switch (type.kind()) {
            case TEXT -> MysqlTypes.sortsAsStored(type) ? value : exact(value);
            case BOOLEAN -> Sql.of("({} <> 0)", value);
            case JSON -> sortKey(value);
            default -> value;
        };
    }

    Sql compare(Sql left, DataType type, Operator operator, Sql right) {
        return switch (operator.word()) {
            case "eq" ->
                withIndex(
                        left,
                        type,
                        collation -> Sql.of("= {}", MysqlTypes.inCollation(right, collation)),
                        Sql.of("{} = {}", identity(left, type), identity(right, type)));
            case "neq" -> Sql.of("{} <> {}", identity(left, type), identity(right, type));
            case "isdistinct" -> Sql.of("(NOT ({} <=> {}))", identity(left, type), identity(right, type));
            case "like" -> Sql.of("{} LIKE {}", exact(left), exact(right));
            case "ilike" -> Sql.of("LOWER({}) LIKE LOWER({})", exact(left), exact(right));
            case "match" -> Sql.of("{} REGEXP CONCAT('(?s)', {})", exact(left), exact(right));
            case "imatch" -> Sql.of("{} REGEXP CONCAT('(?si)', {})", exact(left), exact(right));
            case "cs" -> contains(left, right, type);
            case "cd" -> contains(right, left, type);
            case "gt", "gte", "lt", "lte" ->
                Sql.of(
                        "{} " + operator.postgres() + " {}",
                        comparable(left, type),
                        MysqlTypes.collation(type)
                                .filter(collation -> MysqlTypes.sortsAsStored(type))
                                .map(collation -> MysqlTypes.inCollation(right, collation))
                                .orElseGet(() -> comparable(right, type)));
            default ->
                throw ErrorCode.UNSUPPORTED.failure(
                        flavor.product + " has no array or range types, so " + operator.word() + " needs PostgreSQL");
        };
    }

    /** The servers' engines spell the boundaries of words and text differently from PostgreSQL. */
    Sql match(Sql left, DataType type, Operator operator, Bound pattern) {
        return compare(
                left,
                type,
                operator,
                Sql.bindText(
                        pattern,
                        text -> ESCAPE.matcher(text)
                                .replaceAll(escape -> Matcher.quoteReplacement(
                                        ESCAPES.getOrDefault(escape.group(), escape.group())))));
    }

    /** A pattern's fixed start can be found in the column's index. */
    Sql like(Sql left, DataType type, Bound pattern) {
        Sql start =
                Sql.bindText(pattern, text -> AFTER_FIXED_START.matcher(text).replaceFirst("") + "%");
        return withIndex(
                left,
                type,
                collation -> Sql.of("LIKE {}", start),
                compare(left, type, Operator.LIKE, Sql.bindText(pattern, text -> text)));
    }

    Sql in(Sql value, DataType type, List<Sql> items) {
        return withIndex(
                value,
                type,
                collation -> Sql.of(
                        "IN ({})", Sql.list(items.stream().map(item -> MysqlTypes.inCollation(item, collation)))),
                Sql.of(
                        "{} IN ({})",
                        identity(value, type),
                        Sql.list(items.stream().map(item -> type.is(Kind.JSON) ? sortKey(item) : item))));
    }

    private static Sql withIndex(Sql column, DataType type, Function<String, Sql> looseTest, Sql test) {
        return MysqlTypes.collation(type)
                .map(collation -> Sql.of("({} {} AND {})", column, looseTest.apply(collation), test))
                .orElse(test);
    }

    private Sql contains(Sql whole, Sql part, DataType type) {
        if (!type.is(Kind.JSON)) {
            throw ErrorCode.UNSUPPORTED.failure("On " + flavor.product + " only JSON can contain a value");
        }
        return Sql.of("JSON_CONTAINS({}, {})", whole, part);
    }

    /** Returns the form in which two values are equal only if they are the same. */
    private Sql identity(Sql value, DataType type) {
        return type.is(Kind.TEXT) ? exact(value) : comparable(value, type);
    }

    private Sql exact(Sql text) {
        return MysqlTypes.inCollation(text, flavor.exactCollation);
    }

    /** Returns text that sorts as PostgreSQL sorts JSON: null, strings, numbers, booleans, arrays, and then objects. */
    private Sql sortKey(Sql json) {
        Sql canonical = Sql.of(flavor == Flavor.MARIADB ? "JSON_NORMALIZE({})" : "CAST({} AS JSON)", json);
        return exact(Sql.of(
                "CASE JSON_TYPE({}) WHEN 'NULL' THEN '0' WHEN 'STRING' THEN CONCAT('1', JSON_UNQUOTE({})) WHEN 'BOOLEAN' THEN CONCAT('3', {})"
                        + " WHEN 'ARRAY' THEN CONCAT('4', LPAD(JSON_LENGTH({}), 9, '0'), {}) WHEN 'OBJECT' THEN CONCAT('5', LPAD(JSON_LENGTH({}), 9, '0'), {})"
                        + " ELSE CONCAT('2', CAST(JSON_UNQUOTE({}) AS DECIMAL(63, 30)) + " + NUMBER_OFFSET + ") END",
                json,
                json,
                json,
                json,
                canonical,
                json,
                canonical,
                json));
    }
}
