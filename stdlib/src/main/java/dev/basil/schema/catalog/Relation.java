package dev.basil.schema.catalog;

import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * A table or a view.
 *
 * @param primaryKey the key columns, or empty if there are none; a view inherits the key of the table that it selects
 *     from
 * @param triggers whether a trigger may fill in or change what is written
 * @param writable which of {@code INSERT}, {@code UPDATE} and {@code DELETE} the relation accepts
 * @param hasRowId whether the database numbers its rows in the hidden column {@code _rowid_}, as SQLite does
 */
public record Relation(
        QualifiedName name,
        boolean view,
        List<Column> columns,
        List<String> primaryKey,
        List<Index> indexes,
        boolean triggers,
        Set<String> writable,
        boolean hasRowId) {
    public static final Set<String> ALL_WRITES = Set.of("INSERT", "UPDATE", "DELETE");

    public record Index(String name, List<String> columns, boolean unique, boolean partial) {
        public boolean isForSearch() {
            return name.startsWith(SearchIndex.PREFIX);
        }
    }

    public Relation(
            QualifiedName name,
            boolean view,
            List<Column> columns,
            List<String> primaryKey,
            List<Index> indexes,
            boolean triggers,
            Set<String> writable) {
        this(name, view, columns, primaryKey, indexes, triggers, writable, false);
    }

    public Optional<Column> column(String columnName) {
        for (Column column : columns) {
            if (column.name().equals(columnName)) {
                return Optional.of(column);
            }
        }
        return Optional.empty();
    }

    public List<String> columnNames() {
        return columns.stream().map(Column::name).toList();
    }

    /** Returns whether the primary key or a unique index consists of exactly these columns. */
    public boolean isUnique(Collection<String> names) {
        Set<String> wanted = Set.copyOf(names);
        return wanted.equals(Set.copyOf(primaryKey))
                || indexes.stream().anyMatch(index -> index.unique() && wanted.equals(Set.copyOf(index.columns())));
    }

    /** Returns whether the column is the first in the primary key or in a non-partial index. */
    public boolean leadsAnIndex(String column) {
        return primaryKey.indexOf(column) == 0
                || indexes.stream()
                        .anyMatch(index -> !index.partial() && index.columns().indexOf(column) == 0);
    }

    public Relation withColumns(List<Column> shown) {
        return new Relation(name, view, shown, primaryKey, indexes, triggers, writable, hasRowId);
    }

    public Relation withKeys(List<String> key, List<Index> keyIndexes) {
        return new Relation(name, view, columns, key, keyIndexes, triggers, writable, hasRowId);
    }
}
