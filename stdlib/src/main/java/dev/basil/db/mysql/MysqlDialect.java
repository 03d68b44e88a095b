package dev.basil.db.mysql;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.db.sql.DdlDialect;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.JsonSelects;
import dev.basil.db.sql.SearchDialect;
import dev.basil.db.sql.SelectRenderer;
import dev.basil.db.sql.Sql;
import dev.basil.plan.Expression.Bound;
import dev.basil.plan.Expression.Literal;
import dev.basil.plan.ReadPlan;
import dev.basil.plan.Source;
import dev.basil.query.Aggregate;
import dev.basil.query.FieldPath;
import dev.basil.query.Operator;
import dev.basil.query.QueryLimits;
import dev.basil.query.Template;
import dev.basil.query.Window;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.DataType.Kind;
import dev.basil.schema.catalog.Literals;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.zone.ZoneOffsetTransition;
import java.time.zone.ZoneRules;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** SQL for MySQL and MariaDB. They are only attached, so what Basil needs for its own tables alone is not supported. */
final class MysqlDialect implements Dialect {
    /** A TIMESTAMP holds nothing later. */
    private static final Instant LAST_INSTANT = Instant.ofEpochSecond(1L << 32);

    /** Each such step doubles the length of the SQL. */
    private static final int MAX_STEPS_FROM_END = 3;

    private final Flavor flavor;
    private final Duration statementTime;
    private final MysqlJson json;
    private final MysqlComparisons comparisons;

    MysqlDialect(Flavor flavor, Duration statementTime) {
        this.flavor = flavor;
        this.statementTime = statementTime;
        this.json = new MysqlJson(flavor);
        this.comparisons = new MysqlComparisons(flavor);
    }

    Flavor flavor() {
        return flavor;
    }

    @Override
    public Sql table(QualifiedName name) {
        return Sql.name(name.name());
    }

    @Override
    public JsonSelects jsonSelects(SelectRenderer selects) {
        return new MysqlSelects(this, json, selects);
    }

    /** A date without a month or a day is NULL. A FLOAT has the digits that PostgreSQL would show. */
    @Override
    public Sql columnValue(Sql stored, DataType type) {
        if (type.kind().hasDate() && !MysqlTypes.sortsAsStored(type)) {
            return Sql.of("IF(MONTH({}) * DAYOFMONTH({}) > 0, {}, NULL)", stored, stored, stored);
        }
        return switch (type.sql()) {
            case "float" -> withFewestDigits(stored);
            case "bit", "year" -> Sql.of("({} + 0)", stored);
            default -> stored;
        };
    }

    @Override
    public String instantText(String instant) {
        return MysqlTypes.withoutOffset(instant);
    }

    /** Every value travels as text, and is then given the type of its column. */
    @Override
    public Sql jsonRowsAsTable(Source.Given given) {
        ArrayNode rows = Json.array();
        for (JsonNode row : given.rows()) {
            ArrayNode values = rows.addArray();
            for (Column column : given.columns()) {
                Object bound = column.type().is(Kind.OTHER)
                        ? Literals.of(row.path(column.name()), DataType.JSON)
                        : MysqlTypes.bound(Literals.of(row.path(column.name()), column.type()), column.type());
                values.add(
                        bound == null
                                ? null
                                : bound instanceof byte[] bytes ? HexFormat.of().formatHex(bytes) : bound.toString());
            }
        }
        int count = given.columns().size();
        Stream<Sql> typed = IntStream.range(0, count)
                .mapToObj(i -> Sql.of(
                        "{} AS {}",
                        fromText(Sql.of("j.c" + i), given.columns().get(i).type()),
                        Sql.name(given.columns().get(i).name())));
        String columns = IntStream.range(0, count)
                .mapToObj(i -> ", c" + i + " LONGTEXT CHARACTER SET utf8mb4 PATH '$[" + i + "]'")
                .collect(joining());
        return Sql.of(
                "(SELECT {} FROM JSON_TABLE({}, '$[*]' COLUMNS (n FOR ORDINALITY" + columns + ")) j)",
                count == 0 ? Sql.of("j.n") : Sql.list(typed),
                Sql.bind(rows.toString()));
    }

    @Override
    public Sql jsonField(Sql object, Column column) {
        throw lacks("document views");
    }

    @Override
    public Sql jsonObjectsAsTable(Sql document, boolean many) {
        throw lacks("document views");
    }

    @Override
    public Optional<String> operatorSql(Template.Form form) {
        return Optional.empty();
    }

    @Override
    public Sql bound(Bound value) {
        return Sql.bind(value, literal -> MysqlTypes.bound(literal.text(), literal.type()));
    }

    /** A flag of 3 reads as true and a zero date as NULL, and sending that back must not change them. */
    @Override
    public Sql assignmentValue(Sql stored, DataType type, Sql value) {
        if (type.kind().hasDate()) {
            return Sql.of(
                    "IF({} IS NULL AND ({} IS NULL OR MONTH({}) * DAYOFMONTH({}) = 0), {}, {})",
                    value,
                    stored,
                    stored,
                    stored,
                    stored,
                    value);
        }
        return type.is(Kind.BOOLEAN) ? Sql.of("IF(({} <> 0) <=> {}, {} + 0, {})", stored, value, stored, value) : value;
    }

    @Override
    public boolean sortsExactly(DataType type) {
        return !MysqlTypes.isLongText(type);
    }

    @Override
    public Sql comparable(Sql value, DataType type) {
        return comparisons.comparable(value, type);
    }

    @Override
    public Sql compare(Sql left, DataType type, Operator operator, Sql right) {
        return comparisons.compare(left, type, operator, right);
    }

    @Override
    public Sql compare(Sql left, DataType type, Operator operator, Bound right) {
        if (operator == Operator.LIKE) {
            return comparisons.like(left, type, right);
        }
        return operator == Operator.MATCH || operator == Operator.IMATCH
                ? comparisons.match(left, type, operator, right)
                : compare(left, type, operator, bound(right));
    }

    @Override
    public Sql in(Sql value, DataType type, List<? extends Bound> items) {
        return comparisons.in(value, type, items.stream().map(this::bound).toList());
    }

    @Override
    public String inEmptyList(boolean negated) {
        return (negated ? "NOT " : "") + "IN (SELECT NULL FROM DUAL WHERE FALSE)";
    }

    @Override
    public SearchDialect search() {
        throw ErrorCode.UNSUPPORTED
                .failure("Text search with stemming is not available on " + flavor.product)
                .withHint("Use ilike or imatch, or MATCH ... AGAINST in a query of your own.");
    }

    @Override
    public Sql path(Sql document, DataType type, List<FieldPath.Step> steps) {
        QueryLimits.checkCount(
                steps.stream().filter(MysqlDialect::countsFromEnd).toList().size(),
                MAX_STEPS_FROM_END,
                "negative indexes in a path");
        Sql found = type.is(Kind.JSON)
                ? document
                : Sql.of(
                        "IF(JSON_VALID({}), {}, NULL)", MysqlJson.text(document, type), MysqlJson.text(document, type));
        for (FieldPath.Step step : steps) {
            // MariaDB's own [last] is right only for the first row.
            Sql path = countsFromEnd(step)
                    ? Sql.of(
                            "CONCAT('$[', NULLIF(GREATEST(CAST(JSON_LENGTH({}) AS SIGNED) + "
                                    + Integer.parseInt(step.key()) + ", -1), -1), ']')",
                            found)
                    : MysqlJson.constant(
                            step.index() ? "$[" + Integer.parseInt(step.key()) + "]" : "$." + Json.quote(step.key()));
            found = Sql.of("JSON_EXTRACT({}, {})", found, path);
        }
        return steps.get(steps.size() - 1).asText() ? MysqlCasts.unquoted(found) : found;
    }

    @Override
    public Sql cast(Sql value, DataType from, DataType to) {
        return MysqlCasts.cast(value, from, to);
    }

    @Override
    public Sql aggregate(Aggregate function, Sql value, DataType type) {
        return Sql.of(function.word() + "({})", function == Aggregate.COUNT ? value : comparable(value, type));
    }

    @Override
    public Sql add(Sql number, Literal amount) {
        return Sql.of("({} + {})", number, bound(amount));
    }

    @Override
    public Sql now(DataType type) {
        return Sql.of(type.is(Kind.DATE) ? "UTC_DATE()" : "UTC_TIMESTAMP(3)");
    }

    @Override
    public JsonObject object(List<Member> members) {
        return new JsonObject(json.object(members), Sql.EMPTY);
    }

    /** The server sorts NULL first, and has no NULLS LAST. */
    @Override
    public Sql orderTerm(Sql value, ReadPlan.Sort sort) {
        String direction = sort.descending() ? " DESC" : "";
        return sort.nullable() && sort.nullsFirst() == sort.descending()
                ? Sql.of("({}) IS NULL" + direction + ", {}" + direction, value, value)
                : Sql.of("{}" + direction, value);
    }

    @Override
    public Sql array(List<Member> members) {
        return json.array(members);
    }

    @Override
    public Sql aggregateIntoArray(Member member) {
        return MysqlJson.enclosed(Sql.of("GROUP_CONCAT({})", json.value(member)));
    }

    @Override
    public boolean plansSemiJoins() {
        return true;
    }

    @Override
    public Optional<Sql> keysOfPage(Sql sortedKeys, Window window) {
        return Optional.empty();
    }

    @Override
    public String noLimit() {
        return Long.toString(Long.MAX_VALUE);
    }

    @Override
    public Sql defaultOf(Column column) {
        return Sql.of("DEFAULT");
    }

    @Override
    public boolean hasSingleWriter() {
        return false;
    }

    /** The server has no shared locks, and its names are the same for all its databases and have at most 64 characters. */
    @Override
    public Optional<Sql> lock(List<String> names, boolean shared) {
        String seconds = Long.toString(Math.max(1, statementTime.toSeconds()));
        List<Sql> calls = names.stream()
                .map(name -> Sql.of(
                        "SHA2(CONCAT_WS(' ', 'basil', DATABASE(), {}), 256), " + seconds + ") <=> 1", Sql.bind(name)))
                .toList();
        return shared
                ? Optional.empty()
                : Optional.of(Sql.of(MysqlLease.TAKE_LOCKS + "{}", Sql.join(" AND GET_LOCK(", calls)));
    }

    @Override
    public Optional<Sql> rowEstimateQuery(Sql query) {
        return Optional.empty();
    }

    /** The server's tables of time zones are often empty, so the zone's offsets are part of the statement. */
    @Override
    public Sql inZone(Sql instant, ZoneId zone) {
        ZoneRules rules = zone.getRules();
        List<ZoneOffsetTransition> changes = Stream.iterate(
                        rules.nextTransition(Instant.EPOCH),
                        change -> change != null && change.getInstant().isBefore(LAST_INSTANT),
                        change -> rules.nextTransition(change.getInstant()))
                .toList();
        String times =
                changes.stream().map(change -> ", " + change.toEpochSecond()).collect(joining());
        String offsets = Stream.concat(
                        Stream.of(rules.getOffset(Instant.EPOCH)),
                        changes.stream().map(ZoneOffsetTransition::getOffsetAfter))
                .map(offset -> ", '" + offset.getId().replace("Z", "+00:00") + "'")
                .collect(joining());
        Sql offset = Sql.of(
                "ELT(INTERVAL(TIMESTAMPDIFF(SECOND, '1970-01-01', {}), " + Long.MIN_VALUE / 2 + times + ")" + offsets
                        + ")",
                instant);
        return Sql.of(
                "CONCAT({}, {})",
                MysqlJson.timestamp(
                        Sql.of("{} + INTERVAL TIME_TO_SEC(REPLACE({}, '+', '')) SECOND", instant, offset), 'T'),
                offset);
    }

    @Override
    public String rowLock(String alias) {
        return " FOR UPDATE";
    }

    @Override
    public Optional<Sql> advanceCounter(QualifiedName table, String column, long value) {
        return Optional.empty();
    }

    @Override
    public Sql forUpdate(Sql select, boolean skipLocked) {
        return Sql.of(skipLocked ? "{} FOR UPDATE SKIP LOCKED" : "{} FOR UPDATE", select);
    }

    @Override
    public Sql skipCommitFlush() {
        return Sql.of("NULL");
    }

    @Override
    public Sql jsonText(Sql column) {
        return column;
    }

    /** Only MariaDB has RETURNING, and only for an INSERT or a DELETE. It cannot see an alias. */
    @Override
    public Sql returning(Sql write, String alias, List<Column> columns) {
        return Sql.of(
                "{} RETURNING {}",
                write,
                json.object(columns.stream()
                        .map(column -> new Member(
                                column.name(),
                                columnValue(Sql.name(column.name()), column.type()),
                                column.type(),
                                false))
                        .toList()));
    }

    @Override
    public Sql inlineLiteral(Literal literal) {
        throw lacks("generated DDL");
    }

    @Override
    public DdlDialect ddl() {
        throw lacks("generated DDL");
    }

    /** The server prints six digits of a FLOAT, which loses some, or as a DOUBLE seventeen, most of which are noise. */
    private static Sql withFewestDigits(Sql single) {
        Sql exact = Sql.of("CAST({} AS DOUBLE)", single);
        IntFunction<Sql> rounded =
                digits -> Sql.of("ROUND({}, " + (digits - 1) + " - FLOOR(LOG10(ABS({}))))", exact, exact);
        List<Sql> tries = IntStream.rangeClosed(6, 9)
                .mapToObj(digits -> Sql.of(
                        "WHEN CAST({} AS FLOAT) = {} THEN {}", rounded.apply(digits), single, rounded.apply(digits)))
                .toList();
        return Sql.of(
                "(CASE WHEN {} = 0 OR ABS({}) NOT BETWEEN 1e-12 AND 1e20 THEN {} {} ELSE {} END)",
                single,
                single,
                exact,
                Sql.join(" ", tries),
                exact);
    }

    private static boolean countsFromEnd(FieldPath.Step step) {
        return step.index() && Integer.parseInt(step.key()) < 0;
    }

    private Failure lacks(String what) {
        return ErrorCode.UNSUPPORTED.failure("Basil has no " + what + " for " + flavor.product);
    }

    private static Sql fromText(Sql text, DataType type) {
        return switch (type.kind()) {
            case INTEGER, BOOLEAN -> Sql.of("CAST({} AS DECIMAL(20))", text);
            case FLOAT -> Sql.of("CAST({} AS DOUBLE)", text);
            case DECIMAL -> Sql.of("CAST({} AS DECIMAL(65, " + (type.scale() < 0 ? 20 : type.scale()) + "))", text);
            case DATE -> Sql.of("CAST({} AS DATE)", text);
            case TIME -> Sql.of("CAST({} AS TIME(6))", text);
            case TIMESTAMP, TIMESTAMPTZ -> Sql.of("CAST({} AS DATETIME(6))", text);
            case BYTES -> Sql.of("UNHEX({})", MysqlJson.bounded(text));
            case OTHER -> Sql.of("ST_GeomFromGeoJSON({})", text);
            default ->
                MysqlTypes.collation(type)
                        .map(collation -> MysqlTypes.inCollation(text, collation))
                        .orElse(text);
        };
    }
}
