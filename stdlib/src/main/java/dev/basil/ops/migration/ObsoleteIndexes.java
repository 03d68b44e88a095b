package dev.basil.ops.migration;

import dev.basil.db.sql.DdlRenderer;
import dev.basil.db.sql.Sql;
import dev.basil.model.TableDeclaration;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.field.Definition;
import dev.basil.schema.field.TableIndex;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;

/** Finds the indexes that generated migrations made and that are no longer declared. */
final class ObsoleteIndexes {
    private ObsoleteIndexes() {}

    static MigrationDraft draft(Catalog shadow, Collection<TableDeclaration> declarations, GeneratedObjects generated) {
        List<Sql> statements = new ArrayList<>();
        List<String> changes = new ArrayList<>();
        for (TableDeclaration declaration : declarations) {
            Definition definition = declaration.definition();
            String table = declaration.name();
            for (Relation.Index stored :
                    shadow.find(table).map(Relation::indexes).orElse(List.of())) {
                TableIndex index = TableIndex.of(stored);
                if (definition != null
                        && generated.madeIndex(table, stored)
                        && !definition.indexes().contains(index)) {
                    statements.add(DdlRenderer.dropIndex(stored.name()));
                    changes.add(
                            index.unique() && index.columns().size() == 1
                                    ? "lets values of " + table + "."
                                            + index.columns().get(0) + " repeat"
                                    : "drops " + index.describe(table));
                }
            }
        }
        return new MigrationDraft(statements, changes, List.of());
    }
}
