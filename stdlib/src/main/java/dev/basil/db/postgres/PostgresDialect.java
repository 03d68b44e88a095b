package dev.basil.db.postgres;

import static java.util.stream.Collectors.joining;

import dev.basil.db.sql.DdlDialect;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.Explain;
import dev.basil.db.sql.SearchDialect;
import dev.basil.db.sql.Sql;
import dev.basil.plan.Expression.Bound;
import dev.basil.plan.Expression.Literal;
import dev.basil.plan.Source;
import dev.basil.query.Aggregate;
import dev.basil.query.FieldPath;
import dev.basil.query.Operator;
import dev.basil.query.Template;
import dev.basil.query.Window;
import dev.basil.schema.catalog.ArrayLiteral;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.DataType.Kind;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.text.Json;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;

/** SQL for PostgreSQL. Values are bound as untyped text, which it reads by its own rules. */
final class PostgresDialect implements Dialect {
    private static final Pattern QUESTION_MARK = Pattern.compile("'[^']*'|\\?");

    private final SearchDialect search;

    PostgresDialect(SearchDialect search) {
        this.search = search;
    }

    @Override
    public Sql table(QualifiedName name) {
        return Sql.of("{}.{}", Sql.name(name.schema()), Sql.name(name.name()));
    }

    @Override
    public Sql jsonRowsAsTable(Source.Given given) {
        Sql rows = Sql.bind(Json.array().addAll(given.rows()).toString());
        if (given.columns().size() == given.relation().columns().size()) {
            return Sql.of(
                    "json_populate_recordset(CAST(NULL AS {}), {})",
                    table(given.relation().name()),
                    rows);
        }
        Sql columns = Sql.list(given.columns().stream()
                .map(column -> Sql.of(
                        "{} {}", Sql.name(column.name()), Sql.of(column.type().sql()))));
        return Sql.of("(SELECT * FROM json_to_recordset({}) AS given({}))", rows, columns);
    }

    @Override
    public Sql jsonField(Sql object, Column column) {
        Sql key = Sql.string(column.name());
        return column.type().is(Kind.JSON)
                ? Sql.of("nullif(CAST({} AS jsonb) -> {}, 'null')", object, key)
                : Sql.of(
                        "CAST({} ->> {} AS {})",
                        object,
                        key,
                        Sql.of(column.type().sql()));
    }

    @Override
    public Sql jsonObjectsAsTable(Sql json, boolean many) {
        return many
                ? Sql.of(
                        "(SELECT * FROM jsonb_array_elements(CASE WHEN jsonb_typeof({}) = 'array' THEN {} END) WITH ORDINALITY item(value, position) WHERE jsonb_typeof(value) = 'object')",
                        json,
                        json)
                : Sql.of("(SELECT {} AS value, 0 AS position WHERE jsonb_typeof({}) = 'object')", json, json);
    }

    /** The driver would take a lone question mark for a placeholder. */
    @Override
    public Optional<String> operatorSql(Template.Form form) {
        return Optional.ofNullable(form.sqlByDatabase().get(Template.Form.POSTGRES))
                .map(sql -> QUESTION_MARK
                        .matcher(sql)
                        .replaceAll(found -> found.group().equals("?") ? "??" : "$0"));
    }

    /** A composite value, or an array of them, may be given as JSON. */
    @Override
    public Sql bound(Bound value) {
        if (!(value instanceof Literal literal)) {
            return Sql.bind(value, Literal::text);
        }
        String text = literal.text();
        DataType element = literal.type().element();
        boolean json = text != null
                && (literal.type().is(Kind.COMPOSITE)
                        ? text.startsWith("{")
                        : element != null && element.is(Kind.COMPOSITE) && text.startsWith("["));
        if (json) {
            return Sql.of(
                    "(SELECT v FROM json_to_record({}) AS given(v {}))",
                    Sql.bind("{\"v\":" + text + "}"),
                    Sql.of(literal.type().sql()));
        }
        return Sql.bind(text);
    }

    @Override
    public Sql inlineLiteral(Literal literal) {
        return literal.text() == null ? Sql.of("NULL") : Sql.string(literal.text());
    }

    @Override
    public Sql assignmentValue(Sql stored, DataType type, Sql value) {
        return value;
    }

    @Override
    public Sql comparable(Sql value, DataType type) {
        return type.isPlainJson() ? Sql.of("CAST({} AS jsonb)", value) : value;
    }

    @Override
    public Sql compare(Sql left, DataType type, Operator operator, Sql right) {
        return Sql.of("{} " + operator.postgres() + " {}", comparable(left, type), comparable(right, type));
    }

    @Override
    public Sql compare(Sql left, DataType type, Operator operator, Bound right) {
        return compare(left, type, operator, bound(right));
    }

    /** One array parameter keeps the statement the same whatever the list's length. */
    @Override
    public Sql in(Sql value, DataType type, List<? extends Bound> items) {
        Sql array = Sql.bindTogether(
                items,
                literals -> literals.stream()
                        .map(item -> ArrayLiteral.quote(item.text()))
                        .collect(joining(",", "{", "}")));
        return Sql.of("{} = ANY ({})", comparable(value, type), array);
    }

    @Override
    public String inEmptyList(boolean negated) {
        return negated ? "<> ALL ('{}')" : "= ANY ('{}')";
    }

    @Override
    public SearchDialect search() {
        return search;
    }

    @Override
    public Sql path(Sql document, DataType type, List<FieldPath.Step> steps) {
        Sql value = type.is(Kind.JSON) ? document : Sql.of("to_jsonb({})", document);
        for (FieldPath.Step step : steps) {
            value = Sql.of(
                    step.asText() ? "{} ->> {}" : "{} -> {}",
                    value,
                    step.index() ? Sql.of(step.key()) : Sql.string(step.key()));
        }
        return Sql.of("({})", value);
    }

    @Override
    public Sql cast(Sql value, DataType from, DataType to) {
        return Sql.of("CAST({} AS {})", value, Sql.of(to.sql()));
    }

    @Override
    public Sql aggregate(Aggregate function, Sql value, DataType type) {
        return Sql.of(function.word() + "({})", value);
    }

    @Override
    public Sql add(Sql number, Literal amount) {
        return Sql.of("({} + {})", number, bound(amount));
    }

    @Override
    public Sql now(DataType type) {
        Sql instant = Sql.of("date_trunc('milliseconds', statement_timestamp())");
        return switch (type.kind()) {
            case DATE -> Sql.of("CAST({} AT TIME ZONE 'UTC' AS date)", instant);
            case TIMESTAMP -> Sql.of("({} AT TIME ZONE 'UTC')", instant);
            default -> instant;
        };
    }

    @Override
    public JsonObject object(List<Member> members) {
        Sql columns =
                Sql.list(members.stream().map(member -> Sql.of("{} AS {}", member.value(), Sql.name(member.key()))));
        return new JsonObject(Sql.of("row_to_json(o.*)"), Sql.of(", LATERAL (SELECT {}) o", columns));
    }

    @Override
    public Sql returning(Sql write, String alias, List<Column> columns) {
        return Sql.of(
                "{} RETURNING (SELECT row_to_json(o.*) FROM (SELECT {}) o) AS object",
                write,
                Sql.list(columns.stream()
                        .map(column -> Sql.of(
                                column.type().mustReadAsText() ? "CAST(" + alias + ".{} AS text)" : alias + ".{}",
                                Sql.name(column.name())))));
    }

    @Override
    public Sql array(List<Member> members) {
        return Sql.of("json_build_array({})", Sql.list(members.stream().map(Member::value)));
    }

    @Override
    public Sql aggregateIntoArray(Member member) {
        return Sql.of("coalesce(json_agg({}), '[]')", member.value());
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
        return "ALL";
    }

    @Override
    public Sql defaultOf(Column column) {
        return Sql.of("DEFAULT");
    }

    @Override
    public boolean hasSingleWriter() {
        return false;
    }

    @Override
    public Optional<Sql> lock(List<String> names, boolean shared) {
        return Optional.of(Sql.of(
                "SELECT {}",
                Sql.list(names.stream()
                        .map(name -> Sql.of(
                                "pg_advisory_xact_lock" + (shared ? "_shared" : "") + "(hashtextextended({}, 0))",
                                Sql.bind(name))))));
    }

    @Override
    public Optional<Sql> rowEstimateQuery(Sql query) {
        return Optional.of(Sql.of("EXPLAIN (FORMAT JSON) {}", query));
    }

    @Override
    public String explain(Sql query, Explain explain, Explain.Runner runner) {
        String options =
                explain.options().stream().map(option -> ", " + option.name()).collect(joining());
        return runner
                .rows(Sql.of("EXPLAIN (FORMAT " + (explain.json() ? "JSON" : "TEXT") + options + ") {}", query))
                .stream()
                .map(row -> row.get(0))
                .collect(joining("\n"));
    }

    /** The transaction has been set to that time zone already. */
    @Override
    public Sql inZone(Sql instant, ZoneId zone) {
        return instant;
    }

    @Override
    public String rowLock(String alias) {
        return " FOR NO KEY UPDATE OF " + alias;
    }

    @Override
    public Optional<Sql> advanceCounter(QualifiedName table, String column, long value) {
        return Optional.of(Sql.of(
                "SELECT setval(counter, {}) FROM pg_get_serial_sequence({}, {}) counter WHERE {} > coalesce(pg_sequence_last_value(CAST(counter AS regclass)), 0)",
                Sql.bind(value),
                Sql.bind(table(table).text()),
                Sql.bind(column),
                Sql.bind(value)));
    }

    @Override
    public Sql forUpdate(Sql select, boolean skipLocked) {
        return Sql.of(skipLocked ? "{} FOR UPDATE SKIP LOCKED" : "{} FOR UPDATE", select);
    }

    @Override
    public Optional<Sql> preferIndexes() {
        return Optional.of(
                Sql.of(
                        "SELECT set_config('enable_seqscan', 'off', true), set_config('enable_bitmapscan', 'off', true), set_config('enable_sort', 'off', true)"));
    }

    @Override
    public Sql skipCommitFlush() {
        return Sql.of("set_config('synchronous_commit', 'off', true)");
    }

    @Override
    public Sql jsonText(Sql column) {
        return Sql.of("to_jsonb({})", column);
    }

    @Override
    public DdlDialect ddl() {
        return new PostgresDdlDialect();
    }
}
