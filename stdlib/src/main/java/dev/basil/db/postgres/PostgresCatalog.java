package dev.basil.db.postgres;

import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.ForeignKey;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.ViewColumn;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jdbi.v3.core.Handle;

/** Reads the structure of every schema but PostgreSQL's own. */
final class PostgresCatalog {
    private static final String COLUMN_NAMES =
            "(SELECT json_agg(coalesce(a.attname, '') ORDER BY k.i) FROM unnest(%s) WITH ORDINALITY k(num, i) LEFT JOIN pg_attribute a ON a.attrelid = %s AND a.attnum = k.num)";
    private static final int UPDATABLE = 4;
    private static final int INSERTABLE = 8;
    private static final int DELETABLE = 16;

    private static final Map<String, String> ON_DELETE = Map.of("c", "CASCADE", "n", "SET NULL", "d", "SET DEFAULT");

    private final Handle handle;
    private final PostgresTypes types;

    /** Relations and composite types by oid, and their columns by number. */
    private final Map<Long, QualifiedName> names = new HashMap<>();

    private final Map<Long, Map<Integer, Column>> columns = new HashMap<>();

    PostgresCatalog(Handle handle) {
        this.handle = handle;
        this.types = new PostgresTypes(handle);
    }

    Catalog read() {
        readColumns();
        List<JsonNode> rows = CatalogRows.of(handle, """
                SELECT c.oid, n.nspname AS schema, c.relname AS name, c.relkind IN ('v', 'm') AS view,
                       -- Like a trigger, inheritance carries a write to another table.
                       EXISTS (SELECT FROM pg_trigger WHERE tgrelid = c.oid AND NOT tgisinternal)
                         OR (c.relkind = 'p' AND EXISTS (SELECT FROM pg_partition_tree(c.oid) JOIN pg_trigger ON tgrelid = relid AND NOT tgisinternal))
                         OR (c.relkind = 'r' AND EXISTS (SELECT FROM pg_inherits WHERE c.oid IN (inhrelid, inhparent))) AS triggers,
                       CASE WHEN c.relkind IN ('r', 'p') THEN 28
                         -- Asking about a foreign table whose wrapper has no handler is an error.
                         WHEN c.oid IN (SELECT ftrelid FROM pg_foreign_table t JOIN pg_foreign_server s ON s.oid = t.ftserver
                           JOIN pg_foreign_data_wrapper w ON w.oid = s.srvfdw WHERE w.fdwhandler = 0) THEN 0
                         ELSE pg_relation_is_updatable(c.oid, true) END AS writable,
                       (SELECT CAST(ev_action AS text) FROM pg_rewrite WHERE ev_class = c.oid AND rulename = '_RETURN') AS query
                FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
                WHERE c.relkind IN ('r', 'v', 'm', 'f', 'p') AND NOT c.relispartition AND\s""" + CatalogRows.USER_SCHEMA + " ORDER BY 2, 3");
        rows.forEach(row -> names.put(row.path("oid").asLong(), CatalogRows.name(row)));
        Map<Long, List<JsonNode>> indexes = CatalogRows.of(handle, """
                SELECT i.indrelid, c.relname AS name, i.indisprimary, i.indisunique AND i.indpred IS NULL AS is_unique, indpred IS NOT NULL AS is_partial, %s AS columns
                FROM pg_index i JOIN pg_class c ON c.oid = i.indexrelid JOIN pg_namespace n ON n.oid = c.relnamespace
                WHERE %s""".formatted(
                        COLUMN_NAMES.formatted("(CAST(i.indkey AS smallint[]))[0 : i.indnkeyatts - 1]", "i.indrelid"),
                        CatalogRows.USER_SCHEMA))
                .stream()
                .collect(groupingBy(index -> index.path("indrelid").asLong()));
        PostgresRoutines routines = new PostgresRoutines(types, names, this::columnsOf);
        return new Catalog(
                handle.createQuery("SELECT unnest(current_schemas(false))")
                        .mapTo(String.class)
                        .list(),
                rows.stream()
                        .map(row -> relation(
                                row, indexes.getOrDefault(row.path("oid").asLong(), List.of())))
                        .toList(),
                foreignKeys(),
                rows.stream().flatMap(this::viewColumns).toList(),
                routines.read(handle),
                roleSettings(),
                routines.mediaHandlers(handle),
                handle.createQuery("SELECT extname FROM pg_extension")
                        .mapTo(String.class)
                        .set());
    }

    private Map<String, Map<String, String>> roleSettings() {
        return CatalogRows.of(handle, """
                SELECT r.rolname, split_part(entry, '=', 1) AS name, substr(entry, strpos(entry, '=') + 1) AS value
                FROM pg_roles r, unnest(r.rolconfig) entry
                WHERE EXISTS (SELECT FROM pg_settings WHERE lower(name) = lower(split_part(entry, '=', 1)) AND context = 'user')""").stream()
                .collect(groupingBy(
                        row -> row.path("rolname").asText(),
                        toMap(
                                row -> row.path("name").asText(),
                                row -> row.path("value").asText())));
    }

    private void readColumns() {
        for (JsonNode row : CatalogRows.of(handle, """
                SELECT a.attrelid, a.attnum, a.attname, a.atttypid, a.atttypmod, a.attnotnull, CASE WHEN a.attgenerated <> '' THEN 'GENERATED' WHEN a.attidentity <> '' THEN 'NUMBERED' ELSE 'GIVEN' END AS source,
                       coalesce(pg_get_expr(d.adbin, d.adrelid), t.typdefault) AS fallback
                FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid JOIN pg_namespace n ON n.oid = c.relnamespace
                JOIN pg_type t ON t.oid = a.atttypid LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
                WHERE a.attnum > 0 AND NOT a.attisdropped AND c.relkind IN ('r', 'v', 'm', 'f', 'p', 'c') AND\s""" + CatalogRows.USER_SCHEMA)) {
            Column column = new Column(
                    row.path("attname").asText(),
                    types.of(
                            row.path("atttypid").asLong(), row.path("atttypmod").asInt()),
                    !row.path("attnotnull").asBoolean(),
                    row.path("fallback").textValue(),
                    Column.Source.valueOf(row.path("source").asText()));
            columns.computeIfAbsent(row.path("attrelid").asLong(), oid -> new TreeMap<>())
                    .put(row.path("attnum").asInt(), column);
        }
    }

    private List<Column> columnsOf(long oid) {
        return List.copyOf(columns.getOrDefault(oid, Map.of()).values());
    }

    private Relation relation(JsonNode row, List<JsonNode> indexes) {
        int events = row.path("writable").asInt();
        Set<String> writable =
                Map.of("INSERT", INSERTABLE, "UPDATE", UPDATABLE, "DELETE", DELETABLE).entrySet().stream()
                        .filter(write -> (events & write.getValue()) != 0)
                        .map(Map.Entry::getKey)
                        .collect(toSet());
        return new Relation(
                CatalogRows.name(row),
                row.path("view").asBoolean(),
                columnsOf(row.path("oid").asLong()),
                indexes.stream()
                        .filter(index -> index.path("indisprimary").asBoolean())
                        .flatMap(index -> CatalogRows.strings(index.path("columns")).stream())
                        .toList(),
                indexes.stream()
                        .map(index -> new Relation.Index(
                                index.path("name").asText(),
                                CatalogRows.strings(index.path("columns")),
                                index.path("is_unique").asBoolean(),
                                index.path("is_partial").asBoolean()))
                        .toList(),
                row.path("triggers").asBoolean(),
                writable);
    }

    private List<ForeignKey> foreignKeys() {
        List<ForeignKey> keys = new ArrayList<>();
        for (JsonNode row : CatalogRows.of(handle, """
                SELECT conname, conrelid, confrelid, confdeltype, %s AS columns, %s AS targets
                FROM pg_constraint WHERE contype = 'f' AND conparentid = 0 ORDER BY conname""".formatted(
                COLUMN_NAMES.formatted("conkey", "conrelid"), COLUMN_NAMES.formatted("confkey", "confrelid")))) {
            QualifiedName table = names.get(row.path("conrelid").asLong());
            QualifiedName target = names.get(row.path("confrelid").asLong());
            if (table != null && target != null) {
                keys.add(new ForeignKey(
                        row.path("conname").asText(),
                        table,
                        CatalogRows.strings(row.path("columns")),
                        target,
                        CatalogRows.strings(row.path("targets")),
                        ON_DELETE.getOrDefault(row.path("confdeltype").asText(), "")));
            }
        }
        return keys;
    }

    private Stream<ViewColumn> viewColumns(JsonNode view) {
        Map<Integer, Column> own = columns.getOrDefault(view.path("oid").asLong(), Map.of());
        return ViewTreeParser.targets(view.path("query").asText("")).stream().flatMap(target -> {
            Column column = own.get(target.position());
            QualifiedName source = names.get(target.sourceOid());
            Column sourceColumn =
                    columns.getOrDefault(target.sourceOid(), Map.of()).get(target.sourceColumn());
            return column == null || source == null || sourceColumn == null
                    ? Stream.empty()
                    : Stream.of(new ViewColumn(CatalogRows.name(view), column.name(), source, sourceColumn.name()));
        });
    }
}
