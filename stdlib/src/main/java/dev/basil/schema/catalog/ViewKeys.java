package dev.basil.schema.catalog;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** Gives views the primary, unique and foreign keys of the tables whose columns they show. */
final class ViewKeys {
    /** A view may show a key column under many names; this bounds the combinations that become relationships. */
    private static final int MOST_SPELLINGS = 64;

    private final Map<QualifiedName, Relation> relations;

    /** For each base table, the views over it, and for each of those what they call its columns. */
    private final Map<QualifiedName, Map<QualifiedName, Map<String, List<String>>>> viewsByTable =
            new LinkedHashMap<>();

    private record Shown(QualifiedName relation, List<String> columns) {}

    ViewKeys(Map<QualifiedName, Relation> relations, List<ViewColumn> viewColumns) {
        this.relations = relations;
        Map<Shown, ViewColumn> byColumn = new HashMap<>();
        viewColumns.forEach(column -> byColumn.put(new Shown(column.view(), List.of(column.column())), column));
        for (ViewColumn column : viewColumns) {
            ViewColumn base = column;
            // The step count ends the walk when views are defined in a circle.
            for (int step = 0; step < viewColumns.size(); step++) {
                ViewColumn deeper = byColumn.get(new Shown(base.source(), List.of(base.sourceColumn())));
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

    /** The relations, in which each view has the keys that it shows in full. */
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

    /** The key itself, and its copies with a view at either end or both. */
    Stream<ForeignKey> throughViews(ForeignKey key) {
        List<Shown> targets = withDeletedRows(key.target(), key.targetColumns());
        return withDeletedRows(key.table(), key.columns()).stream()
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
            List<List<String>> keys = spellings(table.primaryKey(), names);
            keys.stream().findFirst().ifPresent(key::addAll);
            keys.forEach(columns -> indexes.add(new Relation.Index("", columns, true, false)));
        }
        for (Relation.Index index : table.indexes()) {
            spellings(index.columns(), names)
                    .forEach(columns ->
                            indexes.add(new Relation.Index(index.name(), columns, index.unique(), index.partial())));
        }
        return view.withKeys(List.copyOf(key), List.copyOf(indexes));
    }

    private List<Shown> withDeletedRows(QualifiedName table, List<String> columns) {
        List<Shown> shown = new ArrayList<>(List.of(new Shown(table, columns)));
        viewsByTable
                .getOrDefault(table, Map.of())
                .forEach((view, names) ->
                        spellings(columns, names).forEach(spelling -> shown.add(new Shown(view, spelling))));
        return shown;
    }

    private static List<List<String>> spellings(List<String> columns, Map<String, List<String>> names) {
        List<List<String>> spellings = List.of(List.of());
        for (String column : columns) {
            spellings = spellings.stream()
                    .flatMap(start -> names.getOrDefault(column, List.of()).stream()
                            .map(name -> Stream.concat(start.stream(), Stream.of(name))
                                    .toList()))
                    .limit(MOST_SPELLINGS)
                    .toList();
        }
        return spellings;
    }
}
