package dev.basil.ops.migration;

import dev.basil.db.sql.Sql;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.field.FieldType;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * Tables that foreign keys may refer to although no migration makes them. A scratch database gets each with only its key.
 *
 * @param onlyIfNamed whether to leave out a table that the migrations do not mention
 */
public record PlaceholderTables(List<Relation> tables, boolean onlyIfNamed) {
    /** Returns the entities and existing tables that the site's fields refer to. */
    public static PlaceholderTables referredToBy(Model model) {
        return new PlaceholderTables(
                model.declarations().stream()
                        .flatMap(declaration -> Stream.ofNullable(declaration.definition()))
                        .flatMap(definition -> definition.fields().values().stream())
                        .flatMap(field -> field.type() instanceof FieldType.Ref ref && !ref.isAccount()
                                ? Stream.of(model.table(ref.table()))
                                : Stream.empty())
                        .filter(table -> !table.declared() || model.isEntity(table))
                        .map(Table::relation)
                        .toList(),
                false);
    }

    /** Returns the candidates among a database's tables, for when the site has not loaded. */
    static PlaceholderTables of(Catalog live) {
        return new PlaceholderTables(
                live.relations().stream()
                        .filter(table -> !table.view() && table.primaryKey().size() == 1)
                        .toList(),
                true);
    }

    Stream<Sql> statements(String migrations) {
        return tables.stream()
                .filter(table -> (!onlyIfNamed || has(migrations, "", table))
                        && !has(migrations, "(?:CREATE\\s+TABLE[^(]*|RENAME\\s+TO\\s+\"?)", table))
                .map(table -> Sql.of(
                        "CREATE TABLE IF NOT EXISTS {} ({} {} PRIMARY KEY)",
                        Sql.name(table.name().name()),
                        Sql.name(table.primaryKey().get(0)),
                        Sql.of(table.column(table.primaryKey().get(0))
                                .orElseThrow()
                                .type()
                                .sql())));
    }

    private static boolean has(String migrations, String prefix, Relation table) {
        return Pattern.compile(
                        "(?i)" + prefix + "\\b" + Pattern.quote(table.name().name()) + "\\b")
                .matcher(migrations)
                .find();
    }
}
