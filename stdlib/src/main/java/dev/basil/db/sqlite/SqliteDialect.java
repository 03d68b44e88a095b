package dev.basil.db.sqlite;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.db.sql.CastRules;
import dev.basil.db.sql.DdlDialect;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.Explain;
import dev.basil.db.sql.SearchDialect;
import dev.basil.db.sql.Sql;
import dev.basil.plan.Expression;
import dev.basil.plan.Expression.Bound;
import dev.basil.plan.Expression.Literal;
import dev.basil.plan.Source;
import dev.basil.query.Aggregate;
import dev.basil.query.FieldPath;
import dev.basil.query.Operator;
import dev.basil.query.Template;
import dev.basil.query.Window;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.DataType.Kind;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** SQL for SQLite. Where its own operators mean something else, it calls the {@link SqliteFunctions}. */
final class SqliteDialect implements Dialect {
    /** The driver lets a function take at most 100 arguments. */
    private static final int MEMBERS_PER_CALL = 50;

    private static final int MAX_SKIPPED_KEYS = 50_000;

    private static final Set<Kind> STORED_IN_MANY_FORMS =
            EnumSet.of(Kind.BOOLEAN, Kind.TIMESTAMP, Kind.TIMESTAMPTZ, Kind.JSON, Kind.BYTES, Kind.ANY);

    @Override
    public Sql table(QualifiedName name) {
        return Sql.name(name.name());
    }

    @Override
    public Sql jsonRowsAsTable(Source.Given given) {
        ArrayNode rows = Json.array();
        for (JsonNode row : given.rows()) {
            ArrayNode values = rows.addArray();
            for (Column column : given.columns()) {
                Literal literal = Literal.of(row.path(column.name()), column.type());
                Object stored = SqliteTypes.stored(literal.text(), literal.type());
                values.add(
                        stored instanceof byte[] bytes
                                ? Json.array().add(HexFormat.of().formatHex(bytes))
                                : Json.MAPPER.valueToTree(stored));
            }
        }
        Sql columns = Sql.list(IntStream.range(0, given.columns().size()).mapToObj(i -> {
            Column column = given.columns().get(i);
            boolean mayBeBlob =
                    column.type().is(Kind.BYTES) || column.type().is(Kind.JSON) || SqliteTypes.isWide(column.type());
            String value = "value ->> " + i;
            return Sql.of(
                    (mayBeBlob ? "coalesce(unhex(value ->> '$[" + i + "][0]'), " + value + ")" : value) + " AS {}",
                    Sql.name(column.name()));
        }));
        return Sql.of("(SELECT {} FROM json_each({}))", columns, Sql.bind(rows.toString()));
    }

    @Override
    public Sql jsonField(Sql object, Column column) {
        Sql path = Sql.string("$." + Json.quote(column.name()));
        if (column.type().is(Kind.JSON)) {
            return Sql.of("nullif({} -> {}, 'null')", object, path);
        }
        return Sql.of(column.type().is(Kind.TEXT) ? "CAST({} ->> {} AS text)" : "({} ->> {})", object, path);
    }

    @Override
    public Sql jsonObjectsAsTable(Sql json, boolean many) {
        return many
                ? Sql.of(
                        "(SELECT value, key AS position FROM json_each(iif(json_type({}) = 'array', {}, NULL)) WHERE type = 'object')",
                        json,
                        json)
                : Sql.of("(SELECT {} AS value, 0 AS position WHERE json_type({}) = 'object')", json, json);
    }

    @Override
    public Optional<String> operatorSql(Template.Form form) {
        return Optional.ofNullable(form.sqlByDatabase().get(Template.Form.SQLITE));
    }

    @Override
    public Sql bound(Bound value) {
        return hiddenIfAlike(value, Sql.bind(value, literal -> SqliteTypes.stored(literal.text(), literal.type())));
    }

    /**
     * SQLite compiles a statement again whenever a bare parameter is bound to a pattern or, once the database has been analyzed,
     * to an indexed column's value. This costs more than reading a page of rows, and a sign before the parameter prevents it.
     */
    private static Sql hiddenIfAlike(Bound value, Sql placeholder) {
        return value instanceof Expression.Parameter parameter && parameter.sameIndexesForAnyValue()
                ? Sql.of("+{}", placeholder)
                : placeholder;
    }

    @Override
    public Sql inlineLiteral(Literal literal) {
        Object stored = SqliteTypes.stored(literal.text(), literal.type());
        if (stored instanceof byte[] bytes) {
            return Sql.of("x'" + HexFormat.of().formatHex(bytes) + "'");
        }
        return stored instanceof String text ? Sql.string(text) : Sql.of(String.valueOf(stored));
    }

    @Override
    public Sql assignmentValue(Sql stored, DataType type, Sql value) {
        if (!STORED_IN_MANY_FORMS.contains(type.kind()) || type.sql().equals(SqliteTypes.UTC_TIMESTAMP)) {
            return value;
        }
        return Sql.of(
                "(SELECT iif({} NOTNULL AND new.value NOTNULL AND json_array({}) = json_array({}), {}, new.value) FROM (SELECT {} AS value) new)",
                stored,
                StoredValues.json(new Member("", stored, type, false)),
                StoredValues.json(new Member("", Sql.of("new.value"), type, false)),
                stored,
                value);
    }

    @Override
    public Sql comparable(Sql value, DataType type) {
        return switch (type.kind()) {
            case JSON -> Sql.of("CAST({} AS text) COLLATE basil_json", value);
            case ARRAY -> Sql.of("{} COLLATE basil_array", value);
            case TIMESTAMP -> StoredValues.timestamp(value);
            case BOOLEAN -> SqliteTypes.mayHoldText(type) ? StoredValues.truth(value) : value;
            case TIMESTAMPTZ -> type.sql().equals(SqliteTypes.UTC_TIMESTAMP) ? value : StoredValues.instant(value);
            default -> SqliteTypes.isWide(type) ? Sql.of("CAST({} AS numeric)", value) : value;
        };
    }

    @Override
    public Sql compare(Sql left, DataType type, Operator operator, Sql right) {
        return switch (operator.word()) {
            case "like", "ilike" -> Sql.of("{} GLOB basil_glob({}, " + (operator == Operator.ILIKE) + ")", left, right);
            case "match", "imatch" -> Sql.of("basil_match({}, {}, " + (operator == Operator.IMATCH) + ")", left, right);
            case "cs" -> Sql.of("basil_contains({}, {})", left, right);
            case "cd" -> Sql.of("basil_contains({}, {})", right, left);
            case "ov" -> Sql.of("basil_overlaps({}, {})", left, right);
            case "sl", "sr", "nxl", "nxr", "adj" ->
                throw ErrorCode.UNSUPPORTED.failure(
                        "SQLite has no range types, so " + operator.word() + " needs PostgreSQL");
            default -> {
                // Equal decimals are stored alike, which keeps every digit and the use of an index.
                boolean asStored = type.is(Kind.DECIMAL) && (operator == Operator.EQ || operator == Operator.NEQ);
                yield Sql.of(
                        "{} " + operator.postgres() + " {}",
                        asStored ? left : comparable(left, type),
                        asStored ? right : comparable(right, type));
            }
        };
    }

    @Override
    public Sql compare(Sql left, DataType type, Operator operator, Bound right) {
        if (operator == Operator.LIKE || operator == Operator.ILIKE) {
            Sql glob = Sql.bindText(right, like -> PatternTranslator.glob(like, operator == Operator.ILIKE));
            return Sql.of("{} GLOB {}", left, hiddenIfAlike(right, glob));
        }
        if (operator == Operator.MATCH || operator == Operator.IMATCH) {
            return compare(left, type, operator, Sql.bindText(right, regex -> {
                // Compiled here as well, so that a bad pattern is refused even when no row is tested.
                PatternTranslator.regex(regex, operator == Operator.IMATCH);
                return regex;
            }));
        }
        if (right.isTimestampWithOffset()) {
            // A stored time with an offset, or a number, is an instant. Any other is a local time, for which the offset
            // is ignored.
            Sql inUtc = Sql.of("basil_time({}, FALSE)", Sql.bind(right, Literal::text));
            return compare(
                    left,
                    type,
                    operator,
                    Sql.of(
                            "iif(typeof({}) <> 'text' OR {} GLOB '*:*[-+ZzC]*', {}, {})",
                            left,
                            left,
                            inUtc,
                            bound(right)));
        }
        if (operator == Operator.EQ && right.type().is(Kind.ANY)) {
            return in(left, type, List.of(right));
        }
        return compare(left, type, operator, bound(right));
    }

    /** A column without a type may hold 12 or '12', and text from a URL could mean either. */
    @Override
    public Sql in(Sql value, DataType type, List<? extends Bound> items) {
        if (items.stream().anyMatch(Bound::isTimestampWithOffset)) {
            return Sql.of(
                    "TRUE IN ({})", Sql.list(items.stream().map(item -> compare(value, type, Operator.EQ, item))));
        }
        Sql list = Sql.list(items.stream()
                .flatMap(item -> item.type().is(Kind.ANY)
                        ? Stream.of(bound(item), Sql.bind(item, Literal::text))
                        : Stream.of(bound(item))));
        return Sql.of("{} IN ({})", type.is(Kind.DECIMAL) ? value : comparable(value, type), list);
    }

    @Override
    public String inEmptyList(boolean negated) {
        return negated ? "NOT IN ()" : "IN ()";
    }

    @Override
    public SearchDialect search() {
        return new SqliteSearchDialect();
    }

    @Override
    public Sql path(Sql document, DataType type, List<FieldPath.Step> steps) {
        StringBuilder path = new StringBuilder("$");
        for (FieldPath.Step step : steps) {
            int index = step.index() ? Integer.parseInt(step.key()) : 0;
            path.append(step.index() ? "[" + (index < 0 ? "#" : "") + index + "]" : "." + Json.quote(step.key()));
        }
        // SQLite users keep JSON in text columns, so text that is JSON is read as JSON.
        Sql json = Sql.of("iif(json_valid({}), {}, NULL)", document, document);
        Sql at = Sql.string(path.toString());
        if (!steps.get(steps.size() - 1).asText()) {
            return Sql.of("({} -> {})", json, at);
        }
        return Sql.of(
                "(CASE json_type({}, {}) WHEN 'text' THEN {} ->> {} WHEN 'null' THEN NULL ELSE basil_jsonb({} -> {}) END)",
                json,
                at,
                document,
                at,
                json,
                at);
    }

    @Override
    public Sql cast(Sql value, DataType from, DataType to) {
        CastRules.check(from, to);
        Sql given = Sql.of("json_quote({})", StoredValues.json(new Member("", value, from, false)));
        return Sql.of(
                "basil_cast({}, {}, {})",
                from.is(Kind.JSON) ? Sql.of("iif({} IS NULL, NULL, {})", value, given) : given,
                Sql.string(from.sql()),
                Sql.string(to.sql()));
    }

    @Override
    public Sql aggregate(Aggregate function, Sql value, DataType type) {
        Sql result = Sql.of(function.word() + "({})", function == Aggregate.COUNT ? value : comparable(value, type));
        boolean sumsDecimals = function == Aggregate.SUM && type.is(Kind.DECIMAL) && type.scale() > 0;
        return sumsDecimals ? Sql.of("round({}, " + type.scale() + ")", result) : result;
    }

    /** SQLite's own sum of decimals is a float, and so is that of integers which overflow. */
    @Override
    public Sql add(Sql number, Literal amount) {
        Sql own = Sql.of("({} + {})", number, bound(amount));
        Sql exact = Sql.of(
                "basil_add({}, {}, {})",
                number,
                Sql.bind(amount.text()),
                Sql.string(amount.type().sql()));
        return switch (amount.type().kind()) {
            case INTEGER -> Sql.of("iif(typeof({}) = 'integer', {}, {})", own, own, exact);
            case DECIMAL -> exact;
            default -> own;
        };
    }

    @Override
    public Sql now(DataType type) {
        return Sql.of(
                type.is(Kind.DATE) ? "date()" : "basil_time(datetime('subsec'), " + type.is(Kind.TIMESTAMPTZ) + ")");
    }

    @Override
    public JsonObject object(List<Member> members) {
        List<Sql> parts = new ArrayList<>();
        for (int from = 0; from == 0 || from < members.size(); from += MEMBERS_PER_CALL) {
            Stream<Member> some = members.stream().skip(from).limit(MEMBERS_PER_CALL);
            parts.add(Sql.of(
                    "json_object({})",
                    Sql.list(some.map(
                            member -> Sql.of("{}, {}", Sql.string(member.key()), StoredValues.json(member))))));
        }
        // JSON holds no raw control character, so one can mark the seams between several objects.
        Sql object = parts.size() == 1
                ? parts.get(0)
                : Sql.of("replace({}, '}' || char(1) || '{', ',')", Sql.join(" || char(1) || ", parts));
        return new JsonObject(object, Sql.EMPTY);
    }

    /** SQLite's RETURNING cannot see the table's alias, so the columns are named without it. */
    @Override
    public Sql returning(Sql write, String alias, List<Column> columns) {
        List<Member> members = columns.stream()
                .map(column -> new Member(column.name(), Sql.name(column.name()), column.type(), false))
                .toList();
        return Sql.of("{} RETURNING {} AS object", write, object(members).value());
    }

    @Override
    public Sql array(List<Member> members) {
        return Sql.of("json_array({})", Sql.list(members.stream().map(StoredValues::json)));
    }

    @Override
    public Sql aggregateIntoArray(Member member) {
        return Sql.of("json_group_array({})", StoredValues.json(member));
    }

    @Override
    public boolean plansSemiJoins() {
        return false;
    }

    /**
     * For a LIMIT, SQLite keeps the skipped rows in a B-tree, which is slow once it outgrows its cache. Keys alone fit for
     * longer. Past that a full merge sort is quicker, and SQLite does one only for a query without a LIMIT.
     */
    @Override
    public Optional<Sql> keysOfPage(Sql sortedKeys, Window window) {
        String page =
                window.offset() < MAX_SKIPPED_KEYS ? "{}" : "WITH sorted AS MATERIALIZED ({}) SELECT * FROM sorted";
        return Optional.of(
                Sql.of(page + " LIMIT " + window.limit() + " OFFSET {}", sortedKeys, Sql.bind(window.offset())));
    }

    @Override
    public String noLimit() {
        return "-1";
    }

    @Override
    public Sql defaultOf(Column column) {
        return Sql.of(column.defaultSql() == null ? "NULL" : "(" + column.defaultSql() + ")");
    }

    @Override
    public boolean hasSingleWriter() {
        return true;
    }

    @Override
    public Optional<Sql> lock(List<String> names, boolean shared) {
        return Optional.empty();
    }

    @Override
    public Optional<Sql> rowEstimateQuery(Sql query) {
        return Optional.empty();
    }

    @Override
    public String explain(Sql query, Explain explain, Explain.Runner runner) {
        return SqlitePlans.explain(query, explain, runner);
    }

    @Override
    public Sql inZone(Sql instant, ZoneId zone) {
        return Sql.of("basil_zoned({}, {})", StoredValues.instant(instant), Sql.string(zone.getId()));
    }

    /** There is one writer at a time, so rows need no lock. */
    @Override
    public String rowLock(String alias) {
        return "";
    }

    @Override
    public Optional<Sql> advanceCounter(QualifiedName table, String column, long value) {
        return Optional.empty();
    }

    @Override
    public Sql forUpdate(Sql select, boolean skipLocked) {
        return select;
    }

    @Override
    public Sql skipCommitFlush() {
        return Sql.of("NULL");
    }

    @Override
    public Sql jsonText(Sql column) {
        return column;
    }

    @Override
    public DdlDialect ddl() {
        return new SqliteDdlDialect();
    }
}
