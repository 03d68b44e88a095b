package dev.basil.ops.migration;

import static java.util.stream.Collectors.toMap;
import static java.util.stream.Collectors.toSet;

import dev.basil.db.sql.Dialect;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.model.TableDeclaration;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.Relation;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** How a database's tables differ from what they should be: in columns, types, keys and indexes. */
public final class SchemaDrift {
    private SchemaDrift() {}

    /** The tables that the site only binds are left out, since it never said what they should be. */
    public static List<String> between(Catalog expected, Catalog live, Model model, Dialect dialect) {
        Set<String> bound = model.declaredTables().stream()
                .filter(table -> !table.declared() || model.isEntity(table))
                .map(Table::name)
                .collect(toSet());
        Map<String, Relation> wanted = tables(expected);
        Map<String, Relation> found = tables(live);
        List<String> differences = new ArrayList<>();
        for (String name : new TreeSet<>(
                Stream.concat(wanted.keySet().stream(), found.keySet().stream()).toList())) {
            Relation should = wanted.get(name);
            Relation is = found.get(name);
            if (is == null) {
                differences.add(name + ": the table is missing");
            } else if (should == null && !bound.contains(name)) {
                differences.add(name + ": the table is not expected");
            } else if (should != null
                    && !(bound.contains(name) && should.columns().size() == 1)) {
                compare(name, facts(expected, should, dialect), facts(live, is, dialect), differences);
            }
        }
        return differences;
    }

    private static void compare(
            String table, Map<String, String> wanted, Map<String, String> found, List<String> differences) {
        wanted.forEach((part, fact) -> {
            if (!fact.equals(found.get(part))) {
                differences.add(table + ": " + part
                        + (found.containsKey(part)
                                ? " is " + found.get(part) + ", and should be " + fact
                                : " is missing"));
            }
        });
        found.keySet().stream()
                .filter(part -> !wanted.containsKey(part))
                .forEach(part -> differences.add(table + ": " + part + " is not expected"));
    }

    private static Map<String, String> facts(Catalog catalog, Relation table, Dialect dialect) {
        Map<String, String> facts = new LinkedHashMap<>();
        table.columns()
                .forEach(column -> facts.put(
                        "the column " + column.name(),
                        dialect.ddl().canonicalType(column.type()).sql() + (column.nullable() ? "" : " not null")));
        facts.put("the primary key", "(" + String.join(", ", table.primaryKey()) + ")");
        table.indexes().stream()
                .filter(index -> !index.columns().equals(table.primaryKey()))
                .forEach(index -> facts.put(
                        "the " + (index.unique() ? "unique " : "") + "index on (" + String.join(", ", index.columns())
                                + ")",
                        "there"));
        catalog.keysOf(table.name())
                .forEach(key -> facts.put(
                        "the foreign key on (" + String.join(", ", key.columns()) + ")",
                        "to " + key.target().name()
                                + (key.onDelete().isEmpty()
                                        ? ""
                                        : " on delete " + key.onDelete().toLowerCase(Locale.ROOT))));
        return facts;
    }

    private static Map<String, Relation> tables(Catalog catalog) {
        return catalog.relations().stream()
                .filter(relation -> !relation.view()
                        && relation.name().schema().equals(catalog.defaultSchema())
                        && !relation.name().name().startsWith(TableDeclaration.RESERVED_PREFIX))
                .collect(toMap(relation -> relation.name().name(), relation -> relation));
    }
}
