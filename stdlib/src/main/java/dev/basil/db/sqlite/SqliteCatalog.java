package dev.basil.db.sqlite;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.ForeignKey;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.SearchIndex;
import dev.basil.schema.catalog.ViewColumn;
import dev.basil.util.text.Json;
import java.sql.PreparedStatement;
import java.sql.ResultSetMetaData;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jdbi.v3.core.ConnectionException;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.JdbiException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Reads the structure of a SQLite database. */
final class SqliteCatalog {
    private static final Logger LOG = LoggerFactory.getLogger(SqliteCatalog.class);
    private static final String SCHEMA = "main";
    private static final String NAME = "(\"[^\"]+\"|\\[[^]]+]|`[^`]+`|\\w+)";
    private static final Pattern NAMED_KEY =
            Pattern.compile("(?i)CONSTRAINT\\s+" + NAME + "\\s+FOREIGN\\s+KEY\\s*\\(([^)]*)\\)");
    private static final Pattern NAMED_COLUMN_KEY = Pattern.compile(
            "(?i)[(,]\\s*" + NAME + "[^(),]*?(?:\\([^()]*\\)[^(),]*?)*?\\bCONSTRAINT\\s+" + NAME + "\\s+REFERENCES\\b");
    private static final Pattern SOURCE = Pattern.compile("(?i)\\b(?:FROM|JOIN)\\s+" + NAME);
    private static final Pattern RENAMED_COLUMN =
            Pattern.compile("(?i)" + NAME + "\\s+(?:AS\\s+)?" + NAME + "\\s*(?=,|FROM\\b)");

    private final Handle handle;
    private final Map<String, Relation> relations = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);

    private record Entry(String name, boolean view, String sql, String triggers) {}

    private record KeyPart(
            int id, String target, String column, @Nullable String targetColumn, String onDelete) {}

    SqliteCatalog(Handle handle) {
        this.handle = handle;
    }

    Catalog read() {
        List<Entry> entries = handle.createQuery("""
                SELECT name, type, sql, (SELECT group_concat(t.sql, ' ') FROM sqlite_schema t WHERE t.type = 'trigger' AND t.tbl_name = s.name
                  AND t.name NOT GLOB '_basil_search_*')
                FROM sqlite_schema s WHERE type IN ('table', 'view') AND name NOT LIKE 'sqlite\\_%' ESCAPE '\\'
                  AND name NOT GLOB '_basil_search_*'""")
                .map((row, context) -> new Entry(
                        row.getString(1),
                        row.getString(2).equals("view"),
                        row.getString(3),
                        requireNonNullElse(row.getString(4), "")))
                .list();
        entries.forEach(this::readRelation);
        List<Entry> readable = entries.stream()
                .filter(entry -> relations.containsKey(entry.name()))
                .toList();
        List<Entry> views = readable.stream().filter(Entry::view).toList();
        return new Catalog(
                List.of(SCHEMA),
                List.copyOf(relations.values()),
                readable.stream()
                        .filter(entry -> !entry.view())
                        .flatMap(this::foreignKeys)
                        .toList(),
                views.stream().flatMap(view -> viewColumns(view, views)).toList(),
                List.of(),
                Map.of(),
                List.of(),
                Set.of("vector"));
    }

    private void readRelation(Entry entry) {
        try {
            List<String> key = handle.select(
                            "SELECT name FROM pragma_table_info(?) WHERE pk > 0 ORDER BY pk", entry.name())
                    .mapTo(String.class)
                    .list();
            List<Column> columns = handle.select(
                            "SELECT name, type, \"notnull\", dflt_value, hidden FROM pragma_table_xinfo(?) WHERE hidden <> 1",
                            entry.name())
                    .map((row, context) -> {
                        String name = row.getString(1);
                        boolean rowId =
                                key.equals(List.of(name)) && row.getString(2).equalsIgnoreCase("integer");
                        return new Column(
                                name,
                                typeOf(entry, name, row.getString(2)),
                                !row.getBoolean(3) && !key.contains(name),
                                row.getString(4),
                                row.getInt(5) > 1
                                        ? Column.Source.GENERATED
                                        : rowId ? Column.Source.NUMBERED : Column.Source.GIVEN);
                    })
                    .list();
            Set<String> writable = Relation.ALL_WRITES.stream()
                    .filter(write ->
                            !entry.view() || entry.triggers().matches("(?is).*INSTEAD\\s+OF\\s+" + write + ".*"))
                    .collect(toSet());
            relations.put(
                    entry.name(),
                    new Relation(
                            new QualifiedName(SCHEMA, entry.name()),
                            entry.view(),
                            columns,
                            key,
                            Stream.concat(indexes(entry.name()).stream(), searchIndexes(entry.name()))
                                    .toList(),
                            entry.view() || !entry.triggers().isEmpty(),
                            writable,
                            handle.select(
                                            "SELECT type = 'table' AND NOT wr FROM pragma_table_list(?) WHERE schema = 'main'",
                                            entry.name())
                                    .mapTo(boolean.class)
                                    .one()));
        } catch (JdbiException e) {
            LOG.warn(
                    "Ignoring {}, which SQLite cannot read: {}",
                    entry.name(),
                    e.getCause() instanceof SQLException cause ? SqliteErrors.reason(cause) : "");
        }
    }

    /**
     * An index on a boolean column is used only if the column is compared as it is stored. That is correct only while
     * the column holds no text such as 'true', so an indexed column is checked for text.
     */
    private DataType typeOf(Entry table, String column, String declared) {
        DataType type = SqliteTypes.declared(declared);
        boolean indexed = type.is(DataType.Kind.BOOLEAN)
                && handle.select(
                                "SELECT 1 FROM sqlite_schema WHERE type = 'index' AND tbl_name = ? AND instr(lower(sql), lower(?)) LIMIT 1",
                                table.name(),
                                column)
                        .mapTo(int.class)
                        .findOne()
                        .isPresent();
        if (!indexed) {
            return type;
        }
        Sql anyText = Sql.of("SELECT 1 FROM {} WHERE {} >= '' LIMIT 1", Sql.name(table.name()), Sql.name(column));
        return handle.createQuery(anyText.text()).mapTo(int.class).findOne().isPresent()
                ? type
                : SqliteTypes.withoutText(type);
    }

    private List<Relation.Index> indexes(String table) {
        return handle.select(
                        "SELECT name, \"unique\" AND NOT partial, (SELECT json_group_array(coalesce(name, '')) FROM pragma_index_info(i.name)), partial FROM pragma_index_list(?) i",
                        table)
                .map((row, context) -> new Relation.Index(
                        row.getString(1),
                        Json.parse(row.getString(3))
                                .valueStream()
                                .map(JsonNode::asText)
                                .toList(),
                        row.getBoolean(2),
                        row.getBoolean(4)))
                .list();
    }

    /** An {@link Fts5Index} is listed as PostgreSQL's is, as an index on an expression. Its tables and triggers are left out. */
    private Stream<Relation.Index> searchIndexes(String table) {
        return handle
                .select(
                        "SELECT name FROM sqlite_schema WHERE type = 'trigger' AND tbl_name = ? AND name GLOB ?",
                        table,
                        SearchIndex.PREFIX + "*" + Fts5Index.INSERT_TRIGGER)
                .mapTo(String.class)
                .list()
                .stream()
                .map(trigger -> new Relation.Index(
                        trigger.replaceFirst(Fts5Index.INSERT_TRIGGER + "$", ""), List.of(""), false, false));
    }

    private Stream<ForeignKey> foreignKeys(Entry table) {
        Map<List<String>, String> names = new HashMap<>();
        NAMED_KEY
                .matcher(table.sql())
                .results()
                .forEach(key -> names.put(
                        Stream.of(key.group(2).split(","))
                                .map(SqliteCatalog::unquote)
                                .toList(),
                        unquote(key.group(1))));
        NAMED_COLUMN_KEY
                .matcher(table.sql())
                .results()
                .forEach(key -> names.put(List.of(unquote(key.group(1))), unquote(key.group(2))));
        Relation source = requireNonNull(relations.get(table.name()));
        return handle
                .select(
                        "SELECT id, \"table\", \"from\", \"to\", on_delete FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq",
                        table.name())
                .map((row, context) -> new KeyPart(
                        row.getInt(1),
                        row.getString(2),
                        row.getString(3),
                        row.getString(4),
                        row.getString(5).replaceFirst("NO ACTION|RESTRICT", "")))
                .collect(groupingBy(KeyPart::id, LinkedHashMap::new, Collectors.toList()))
                .values()
                .stream()
                .flatMap(parts -> foreignKey(source, parts, names).stream());
    }

    /** A key without a name gets the one that PostgreSQL would give it, so hints are the same on both. */
    private Optional<ForeignKey> foreignKey(Relation source, List<KeyPart> parts, Map<List<String>, String> names) {
        Relation target = relations.get(parts.get(0).target());
        if (target == null) {
            return Optional.empty();
        }
        List<String> columns = parts.stream().map(KeyPart::column).toList();
        List<String> targetColumns = parts.get(0).targetColumn() == null
                ? target.primaryKey()
                : parts.stream()
                        .flatMap(part -> columnOf(target, part.targetColumn()).stream())
                        .toList();
        String name = names.getOrDefault(columns, source.name().name() + "_" + String.join("_", columns) + "_fkey");
        return Optional.of(new ForeignKey(
                        name,
                        source.name(),
                        columns,
                        target.name(),
                        targetColumns,
                        parts.get(0).onDelete()))
                .filter(key -> columns.size() == targetColumns.size());
    }

    /**
     * The driver tells which table a view's column comes from. Only the view's SQL tells which column of that table it
     * is.
     */
    private Stream<ViewColumn> viewColumns(Entry view, List<Entry> views) {
        if (view.sql().matches("(?is).*\\b(UNION|INTERSECT|EXCEPT)\\b.*")) {
            return Stream.empty();
        }
        List<ViewColumn> columns = new ArrayList<>();
        try (PreparedStatement statement = handle.getConnection()
                .prepareStatement("SELECT * FROM " + Sql.name(view.name()).text())) {
            ResultSetMetaData result = statement.getMetaData();
            for (int i = 1; i <= result.getColumnCount(); i++) {
                String name = result.getColumnName(i);
                Relation table = relations.get(result.getTableName(i));
                if (table != null) {
                    sourceOf(view, name, table, views)
                            .ifPresent(source -> columns.add(new ViewColumn(
                                    new QualifiedName(SCHEMA, view.name()), name, table.name(), source)));
                }
            }
        } catch (SQLException e) {
            throw new ConnectionException(e);
        }
        return columns.stream();
    }

    /** Finds the table's column that a view shows under the name. Each view in between may have renamed it. */
    private Optional<String> sourceOf(Entry view, String name, Relation table, List<Entry> views) {
        Map<String, String> renamed = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
        RENAMED_COLUMN
                .matcher(view.sql())
                .results()
                .forEach(column -> renamed.putIfAbsent(unquote(column.group(2)), unquote(column.group(1))));
        List<Entry> others = views.stream().filter(other -> !other.equals(view)).toList();
        return Stream.of(renamed.getOrDefault(name, name), name)
                .distinct()
                .flatMap(inner -> others.stream()
                        .filter(other -> columnOf(requireNonNull(relations.get(other.name())), inner)
                                        .isPresent()
                                && selectsFrom(view, other))
                        .findFirst()
                        .flatMap(other -> sourceOf(other, inner, table, others))
                        .or(() -> columnOf(table, inner))
                        .stream())
                .findFirst();
    }

    private static boolean selectsFrom(Entry view, Entry other) {
        return SOURCE.matcher(view.sql())
                .results()
                .anyMatch(source -> unquote(source.group(1)).equalsIgnoreCase(other.name()));
    }

    private static Optional<String> columnOf(Relation table, @Nullable String name) {
        return table.columnNames().stream()
                .filter(column -> column.equalsIgnoreCase(name))
                .findFirst();
    }

    private static String unquote(String name) {
        return name.strip().replaceAll("^[\"\\[`]|[\"\\]`]$", "");
    }
}
