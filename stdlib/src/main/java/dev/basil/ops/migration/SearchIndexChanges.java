package dev.basil.ops.migration;

import static java.util.stream.Collectors.toSet;

import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.SearchDialect;
import dev.basil.db.sql.Sql;
import dev.basil.model.TableDeclaration;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.SearchIndex;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** Compares the search indexes that tables declare with those that the database has. An index that differs is built again. */
record SearchIndexChanges(Catalog catalog, Dialect dialect, Collection<TableDeclaration> declarations) {
    /** Returns the draft that drops the indexes of these tables which no declaration asks for. */
    MigrationDraft dropObsolete(Collection<Relation> tables) {
        Set<String> wanted = declared().map(SearchIndex::name).collect(toSet());
        MigrationDraft draft = new MigrationDraft(List.of(), List.of(), List.of());
        for (Relation table : tables) {
            for (String name : SearchIndex.namesOn(table)) {
                if (!wanted.contains(name)) {
                    draft = draft.then(new MigrationDraft(
                            dialect.search().dropIndex(name),
                            List.of("drops the search index on " + table.name().name()),
                            List.of()));
                }
            }
        }
        return draft;
    }

    /** Returns the draft that builds the missing indexes. It drops each first, since {@code dev} may have built it already. */
    MigrationDraft createMissing() {
        SearchDialect sql = dialect.search();
        return new MigrationDraft(
                missing().stream()
                        .flatMap(index ->
                                Stream.concat(sql.dropIndex(index.name()).stream(), sql.createIndex(index).stream()))
                        .toList(),
                missing().stream().map(index -> "adds " + index.describe()).toList(),
                List.of());
    }

    /** Returns the statements that bring the indexes of the defined tables up to date. Their columns must exist by then. */
    List<Sql> statements() {
        List<Relation> defined = declarations.stream()
                .filter(declaration -> declaration.definition() != null)
                .flatMap(declaration -> catalog.find(declaration.name()).stream())
                .toList();
        return dropObsolete(defined).then(createMissing()).statements();
    }

    List<SearchIndex> missing() {
        return declared()
                .filter(index -> catalog.find(index.table())
                        .filter(table -> SearchIndex.namesOn(table).contains(index.name()))
                        .isEmpty())
                .toList();
    }

    private Stream<SearchIndex> declared() {
        return declarations.stream()
                .flatMap(declaration -> Stream.ofNullable(declaration.definition())
                        .flatMap(definition -> definition.searchIndex(declaration.name()).stream()));
    }
}
