package dev.basil.ops.migration;

import dev.basil.db.sql.Sql;
import dev.basil.model.FormerNames;
import dev.basil.model.TableDeclaration;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.field.TableIndex;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A new name for a table or, if {@code column} is set, for that column of it.
 *
 * <p>A migration holds it as a comment that Basil acts on. It must be skipped where {@code dev} has made it already, and must
 * rewrite stored permissions, and SQL can do neither.
 */
public record Rename(String table, @Nullable String column, String to) {
    private static final String PREFIX = "-- basil: ALTER TABLE ";
    private static final Pattern DIRECTIVE = Pattern.compile("(?m)^" + PREFIX + QuotedNames.PATTERN + " RENAME (COLUMN "
            + QuotedNames.PATTERN + " )?TO " + QuotedNames.PATTERN);

    /** Returns the renames that the declaration's {@code was} options ask for. The table's comes first. */
    public static List<Rename> of(TableDeclaration declaration) {
        FormerNames former = declaration.former();
        return Stream.concat(
                        Stream.ofNullable(former.table()).map(table -> new Rename(table, null, declaration.name())),
                        former.columns().entrySet().stream()
                                .map(column -> new Rename(declaration.name(), column.getValue(), column.getKey())))
                .toList();
    }

    /** Returns the renames in a migration's text, in order. */
    static List<Rename> in(String script) {
        return DIRECTIVE
                .matcher(script)
                .results()
                .map(found -> QuotedNames.in(found.group()))
                .map(names ->
                        new Rename(names.get(0), names.size() == 3 ? names.get(1) : null, names.get(names.size() - 1)))
                .toList();
    }

    Rename reversed() {
        return column == null ? new Rename(to, null, table) : new Rename(table, to, column);
    }

    Sql directive() {
        return column == null
                ? Sql.of(PREFIX + "{} RENAME TO {}", Sql.name(table), Sql.name(to))
                : Sql.of(PREFIX + "{} RENAME COLUMN {} TO {}", Sql.name(table), Sql.name(column), Sql.name(to));
    }

    /** Returns whether the database has the old name and not the new one. Only then is anything renamed. */
    boolean isPending(Catalog catalog) {
        return hasOldName(catalog) && !hasNewName(catalog);
    }

    boolean hasOldName(Catalog catalog) {
        return catalog.find(table)
                .filter(found ->
                        !found.view() && (column == null || found.column(column).isPresent()))
                .isPresent();
    }

    boolean hasNewName(Catalog catalog) {
        return column == null
                ? catalog.find(to).isPresent()
                : catalog.find(table).flatMap(found -> found.column(to)).isPresent();
    }

    /** Returns what a table is called afterwards. */
    String tableName(String name) {
        return column == null && name.equals(table) ? to : name;
    }

    /** Returns what a column of a table is called afterwards. */
    String columnName(String ofTable, String name) {
        return ofTable.equals(table) && name.equals(column) ? to : name;
    }

    /** Returns an index of a table as it is afterwards. */
    TableIndex index(String ofTable, TableIndex index) {
        return new TableIndex(
                index.columns().stream().map(name -> columnName(ofTable, name)).toList(), index.unique());
    }

    /** Returns a phrase such as "the column tickets.title to subject". */
    String describe() {
        return (column == null ? "the table " + table : "the column " + table + "." + column) + " to " + to;
    }
}
