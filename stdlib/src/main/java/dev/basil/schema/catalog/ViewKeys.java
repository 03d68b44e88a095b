package dev.basil.schema.catalog;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Infers the primary, unique and foreign keys of views from the tables whose columns they select. */
final class ViewKeys {
    /** A view may select a key column under many aliases. This limits the combinations that become relationships. */
    private static final int MAX_ALIAS_COMBINATIONS = 64;

    private final Map<QualifiedName, Relation> relations;

    /** Maps each base table to the views over it, and each view to its aliases for each of the table's columns. */
    private final Map<QualifiedName, Map<QualifiedName, Map<String, List<String>>>> viewsByTable =
            new LinkedHashMap<>();

    private record RelationColumns(QualifiedName relation, List<String> columns) {}

    ViewKeys(Map<QualifiedName, Relation> relations, List<ViewColumn> viewColumns) {
        this.relations = relations;
        Map<RelationColumns, ViewColumn> byColumn = new HashMap<>();
        viewColumns.forEach(
                column -> byColumn.put(new RelationColumns(column.view(), List.of(column.column())), column));
        for (ViewColumn column : viewColumns) {
            ViewColumn base = column;
            // The step limit ends the loop if view definitions form a cycle.
            for (int step = 0; step < viewColumns.size(); step++) {
                ViewColumn deeper = byColumn.get(new RelationColumns(base.source(), List.of(base.sourceColumn())));
                if (deeper == null) {
                    break;
                }
                base = deeper;
            }
            viewsByTable
                    .computeIfAbsent(base.source(), table -> new LinkedHashMap<>())
                    .computeIfAbsent(column.view(), view -> new HashMap<>())
                    .computeIfAbsent(base.sourceColumn(), name -> new ArrayList<>())
                    .add(column.column());
        }
    }

    /** Returns the relations, after giving each view the keys whose columns it selects in full. */
    Map<QualifiedName, Relation> keyedRelations() {
        Map<QualifiedName, Relation> keyed = new LinkedHashMap<>(relations);
        for (Relation table : relations.values()) {
            viewsByTable
                    .getOrDefault(table.name(), Map.of())
                    .forEach((view, names) ->
                            keyed.computeIfPresent(view, (name, relation) -> inherit(relation, table, names)));
        }
        return keyed;
    }

    /** Returns the foreign key, and copies of it in which a view replaces the table at one or both ends. */
    Stream<ForeignKey> throughViews(ForeignKey key) {
        List<RelationColumns> targets = tableAndViews(key.target(), key.targetColumns());
        return tableAndViews(key.table(), key.columns()).stream()
                .flatMap(from -> targets.stream()
                        .map(to -> new ForeignKey(
                                key.name(),
                                from.relation(),
                                from.columns(),
                                to.relation(),
                                to.columns(),
                                key.onDelete())));
    }

    private static Relation inherit(Relation view, Relation table, Map<String, List<String>> names) {
        List<String> key = new ArrayList<>(view.primaryKey());
        List<Relation.Index> indexes = new ArrayList<>(view.indexes());
        if (!table.primaryKey().isEmpty()) {
            List<List<String>> keys = aliasCombinations(table.primaryKey(), names);
            keys.stream().findFirst().ifPresent(key::addAll);
            keys.forEach(columns -> indexes.add(new Relation.Index("", columns, true, false)));
        }
        for (Relation.Index index : table.indexes()) {
            aliasCombinations(index.columns(), names)
                    .forEach(columns ->
                            indexes.add(new Relation.Index(index.name(), columns, index.unique(), index.partial())));
        }
        return view.withKeys(List.copyOf(key), List.copyOf(indexes));
    }

    private List<RelationColumns> tableAndViews(QualifiedName table, List<String> columns) {
        List<RelationColumns> occurrences = new ArrayList<>(List.of(new RelationColumns(table, columns)));
        viewsByTable
                .getOrDefault(table, Map.of())
                .forEach((view, names) -> aliasCombinations(columns, names)
                        .forEach(aliases -> occurrences.add(new RelationColumns(view, aliases))));
        return occurrences;
    }

    private static List<List<String>> aliasCombinations(List<String> columns, Map<String, List<String>> names) {
        List<List<String>> combinations = List.of(List.of());
        for (String column : columns) {
            combinations = combinations.stream()
                    .flatMap(start -> names.getOrDefault(column, List.of()).stream()
                            .map(name -> Stream.concat(start.stream(), Stream.of(name))
                                    .toList()))
                    .limit(MAX_ALIAS_COMBINATIONS)
                    .toList();
        }
        return combinations;
    }
}
