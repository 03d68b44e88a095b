package dev.basil.db.postgres;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.BulkLoader;
import dev.basil.db.Copier;
import dev.basil.db.Session;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.util.error.ErrorCode;
import java.math.BigDecimal;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.List;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** PostgreSQL reads and writes the text format itself. */
record PostgresCopier(Dialect dialect, BulkLoader loader) implements Copier {
    private static final String IN_SCHEMA = "(SELECT oid FROM pg_namespace WHERE nspname = current_schema())";

    @Override
    public String location(Session session) {
        return texts(
                        session,
                        "SELECT concat_ws(' ', pg_postmaster_start_time(), current_database(), current_schema()) AS text")
                .get(0);
    }

    /** With row security off, a table whose policies would hide rows is an error and not a partial copy. */
    @Override
    public void beginSnapshot(Session session) {
        session.execute(Sql.of("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ"));
        session.execute(Sql.of("SET LOCAL row_security = off"));
    }

    @Override
    public Set<String> extensionTables(Session session) {
        return Set.copyOf(texts(session, """
                SELECT relname AS text FROM pg_class c JOIN pg_depend d ON d.objid = c.oid AND d.deptype = 'e'
                WHERE d.classid = CAST('pg_class' AS regclass) AND relnamespace =\s""" + IN_SCHEMA));
    }

    @Override
    public List<String> uncataloguedObjects(Session session) {
        return texts(session, """
                WITH t AS (SELECT oid, relname, relkind FROM pg_class WHERE relnamespace = %1$s)
                SELECT 'the trigger ' || tgname || ' on ' || relname AS text
                  FROM pg_trigger JOIN t ON t.oid = tgrelid WHERE NOT tgisinternal
                UNION ALL SELECT 'the check ' || conname || ' on ' || relname
                  FROM pg_constraint JOIN t ON t.oid = conrelid WHERE contype IN ('c', 'x')
                UNION ALL SELECT 'the ON UPDATE or DEFERRABLE of ' || conname || ' on ' || relname
                  FROM pg_constraint JOIN t ON t.oid = conrelid WHERE condeferrable OR (contype = 'f' AND confupdtype NOT IN ('a', 'r'))
                UNION ALL SELECT 'the row security policy ' || polname || ' on ' || relname FROM pg_policy JOIN t ON t.oid = polrelid
                UNION ALL SELECT 'the partitions of ' || relname FROM t WHERE relkind = 'p'
                UNION ALL SELECT 'the function ' || proname FROM pg_proc p
                  WHERE pronamespace = %1$s AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = p.oid AND deptype = 'e')
                UNION ALL SELECT 'the sequence ' || relname FROM t
                  WHERE relkind = 'S' AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = t.oid AND deptype IN ('a', 'i', 'e'))
                ORDER BY 1""".formatted(IN_SCHEMA));
    }

    @Override
    public Sql selectable(Sql value, DataType type) {
        return Sql.of("CAST({} AS text)", value);
    }

    @Override
    public @Nullable String read(ResultSet row, int position, DataType type) throws SQLException {
        return row.getString(position);
    }

    @Override
    public Sql storable(@Nullable String text, DataType type) {
        if (text != null && text.indexOf(0) >= 0) {
            throw ErrorCode.INVALID_VALUE.failure("PostgreSQL cannot hold a NUL character in text");
        }
        if (text != null
                && type.scale() >= 0
                && Literals.isNumber(text)
                && new BigDecimal(text).stripTrailingZeros().scale() > type.scale()) {
            throw ErrorCode.OUT_OF_RANGE.failure(text + " has more decimal places than " + type.sql() + " holds");
        }
        return Sql.bind(text);
    }

    @Override
    public Sql insert(Sql table, List<String> columns, Sql rows) {
        return Sql.of("INSERT INTO {} ({}) OVERRIDING SYSTEM VALUE VALUES {}", table, Sql.names(columns), rows);
    }

    /** Drops the keys and adds them again, which needs no superuser and checks each key with a single join. */
    @Override
    public <T> T withoutForeignKeys(Session session, Supplier<T> work) {
        return session.atomically(() -> {
            session.lockSchema();
            List<ObjectNode> keys = session.select("""
                    SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', CAST(conrelid AS regclass), conname) AS drop,
                      format('ALTER TABLE %s ADD CONSTRAINT %I %s', CAST(conrelid AS regclass), conname, pg_get_constraintdef(oid)) AS add
                    FROM pg_constraint WHERE contype = 'f' AND conparentid = 0 AND connamespace =\s""" + IN_SCHEMA);
            keys.forEach(key -> session.update(key.path("drop").asText()));
            T result = work.get();
            keys.forEach(key -> session.update(key.path("add").asText()));
            return result;
        });
    }

    @Override
    public long lastNumber(Session session, QualifiedName table, String column) {
        JsonNode sequence = session.select(
                        "SELECT pg_get_serial_sequence(?, ?) AS name",
                        dialect.table(table).text(),
                        column)
                .get(0)
                .path("name");
        return sequence.isTextual()
                ? Long.parseLong(texts(
                                session,
                                "SELECT last_value - CAST(NOT is_called AS integer) AS text FROM "
                                        + sequence.textValue())
                        .get(0))
                : 0;
    }

    @Override
    public void continueAfter(Session session, Relation table, String column, long number) {
        dialect.advanceCounter(table.name(), column, number).ifPresent(session::execute);
        loader.advanceCounters(session, table);
    }

    @Override
    public Sql currentTime(DataType type) {
        return Sql.of(type.is(DataType.Kind.DATE) ? "CURRENT_DATE" : "CURRENT_TIMESTAMP");
    }

    @Override
    public Sql randomUuid() {
        return Sql.of("gen_random_uuid()");
    }

    private static List<String> texts(Session session, String query) {
        return session.select(query).stream()
                .map(row -> row.path("text").asText())
                .toList();
    }
}
