package dev.basil.db.sqlite;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.core.io.NumberOutput;
import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.Copier;
import dev.basil.db.Session;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.DataType.Kind;
import dev.basil.schema.catalog.Literals;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.LocalTime;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads each stored value as the API would show it. Any column can hold any value, so each is checked against its type. */
final class SqliteCopier implements Copier {
    private static final Pattern QUOTED = Pattern.compile("'[^']*'|\"[^\"]*\"");
    private static final Pattern UNCATALOGUED_CLAUSE =
            Pattern.compile("(?i)\\b(CHECK|COLLATE|ON UPDATE|ON CONFLICT|DEFERRABLE)\\b");

    /** A double with this many characters may end in the error of binary arithmetic. */
    private static final int INEXACT_LENGTH = 16;

    @Override
    public String location(Session session) {
        return session.select("SELECT file FROM pragma_database_list WHERE name = 'main'")
                .get(0)
                .path("file")
                .asText();
    }

    /** Every read transaction is a snapshot. */
    @Override
    public void beginSnapshot(Session session) {}

    @Override
    public Set<String> extensionTables(Session session) {
        return session
                .select("SELECT name FROM pragma_table_list WHERE schema = 'main' AND type IN ('virtual', 'shadow')")
                .stream()
                .map(row -> row.path("name").asText())
                .collect(toSet());
    }

    @Override
    public List<String> uncataloguedObjects(Session session) {
        return session
                .select(
                        "SELECT type, name, tbl_name, sql FROM sqlite_schema WHERE type IN ('table', 'trigger') AND name NOT GLOB '_basil_*' ORDER BY name")
                .stream()
                .flatMap(entry -> entry.path("type").asText().equals("trigger")
                        ? Stream.of("the trigger " + entry.path("name").asText() + " on "
                                + entry.path("tbl_name").asText())
                        : UNCATALOGUED_CLAUSE
                                .matcher(QUOTED.matcher(entry.path("sql").asText())
                                        .replaceAll(""))
                                .results()
                                .map(clause -> "each " + clause.group().toUpperCase(Locale.ROOT) + " of "
                                        + entry.path("name").asText()))
                .distinct()
                .toList();
    }

    @Override
    public Sql selectable(Sql value, DataType type) {
        return switch (type.kind()) {
            case TIMESTAMP -> StoredValues.timestamp(value);
            case TIMESTAMPTZ -> StoredValues.instant(value);
            case BOOLEAN -> StoredValues.truth(value);
            default -> value;
        };
    }

    @Override
    public @Nullable String read(ResultSet row, int position, DataType type) throws SQLException {
        Object stored = row.getObject(position);
        if (stored == null) {
            return null;
        }
        if (type.is(Kind.BYTES) || (type.is(Kind.ANY) && stored instanceof byte[])) {
            return Literals.ofBytes(row.getBytes(position));
        }
        if (stored instanceof Double real && real.isInfinite()) {
            return real.toString();
        }
        String text = stored instanceof Double real
                ? decimal(real, type)
                : stored instanceof Number ? stored.toString() : decode(row.getBytes(position));
        return switch (type.kind()) {
            case JSON -> Json.tryParse(text).isPresent() ? text : Json.quote(text);
            case ARRAY ->
                Json.tryParse(text)
                        .filter(JsonNode::isArray)
                        .map(items -> Literals.of(items, type))
                        .orElseThrow(() -> ErrorCode.INVALID_VALUE.failure("the value is not an array"));
            case TIMESTAMP, TIMESTAMPTZ, TIME -> Literals.toJson(text, type).asText();
            case DATE -> date(text);
            default -> text;
        };
    }

    @Override
    public Sql storable(@Nullable String text, DataType type) {
        Object stored = SqliteTypes.stored(text, type);
        if (stored instanceof Double real
                && type.is(Kind.DECIMAL)
                && new BigDecimal(decimal(real, type)).compareTo(new BigDecimal(text)) != 0) {
            throw ErrorCode.OUT_OF_RANGE.failure(
                    text + " has more digits than SQLite keeps in a column of type " + type.sql());
        }
        return Sql.bind(stored);
    }

    @Override
    public Sql insert(Sql table, List<String> columns, Sql rows) {
        return Sql.of("INSERT INTO {} ({}) VALUES {}", table, Sql.names(columns), rows);
    }

    /** The setting cannot change within a transaction. It stays with the one connection that writes. */
    @Override
    public <T> T withoutForeignKeys(Session session, Supplier<T> work) {
        session.execute(Sql.of("PRAGMA foreign_keys = OFF"));
        try {
            return session.atomically(work);
        } finally {
            session.execute(Sql.of("PRAGMA foreign_keys = ON"));
        }
    }

    @Override
    public long lastNumber(Session session, QualifiedName table, String column) {
        return hasCounters(session)
                ? session.select("SELECT max(seq) AS last FROM sqlite_sequence WHERE name = ?", table.name())
                        .get(0)
                        .path("last")
                        .asLong()
                : 0;
    }

    /** SQLite numbers a row past both the counter and the largest key. */
    @Override
    public void continueAfter(Session session, Relation table, String column, long number) {
        if (hasCounters(session) && number > lastNumber(session, table.name(), column)) {
            session.update(
                    "DELETE FROM sqlite_sequence WHERE name = ?", table.name().name());
            session.update(
                    "INSERT INTO sqlite_sequence (name, seq) VALUES (?, ?)",
                    table.name().name(),
                    number);
        }
    }

    @Override
    public Sql currentTime(DataType type) {
        return Sql.of(
                switch (type.kind()) {
                    case DATE -> "CURRENT_DATE";
                    case TIMESTAMPTZ -> "(rtrim(rtrim(strftime('%Y-%m-%dT%H:%M:%f', 'now'), '0'), '.') || '+00:00')";
                    default -> "CURRENT_TIMESTAMP";
                });
    }

    @Override
    public Sql randomUuid() {
        return Sql.of(
                "(lower(format('%s-%s-4%.3s-%x%.3s-%s', hex(randomblob(4)), hex(randomblob(2)), hex(randomblob(2)),"
                        + " 8 + (random() & 3), hex(randomblob(2)), hex(randomblob(6)))))");
    }

    private static boolean hasCounters(Session session) {
        return !session.select("SELECT name FROM sqlite_schema WHERE name = 'sqlite_sequence'")
                .isEmpty();
    }

    private static String decimal(double real, DataType type) {
        String shortest = NumberOutput.toString(real, true);
        return type.scale() >= 0 && shortest.length() >= INEXACT_LENGTH
                ? new BigDecimal(shortest)
                        .setScale(type.scale(), RoundingMode.HALF_UP)
                        .toPlainString()
                : shortest;
    }

    private static String date(String text) {
        return Timestamps.parse(text)
                .filter(time -> time.toLocalTime().equals(LocalTime.MIDNIGHT))
                .map(time -> time.toLocalDate().toString())
                .orElseThrow(() -> ErrorCode.INVALID_DATETIME.failure(Json.quote(text) + " is not a date"));
    }

    /** The driver gives null for the bytes of empty text. */
    private static String decode(byte @Nullable [] bytes) {
        try {
            return bytes == null
                    ? ""
                    : UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
        } catch (CharacterCodingException e) {
            throw ErrorCode.INVALID_VALUE.failure("the value is not UTF-8 text");
        }
    }
}
