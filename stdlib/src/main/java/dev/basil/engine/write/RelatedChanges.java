package dev.basil.engine.write;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.model.KeyColumns;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** The inserts, updates and deletes that a nested write has gathered for one table. */
final class RelatedChanges {
    final List<PendingRow> inserts = new ArrayList<>();
    final List<PendingRow> updates = new ArrayList<>();
    final List<PendingRow> deletes = new ArrayList<>();

    /**
     * Writes the changes. Deletes run first, so that a new row can reuse a deleted row's unique values.
     *
     * @param openTable returns the table under the gate and scope that apply to the viewer for an action
     */
    void apply(WriteContext context, Function<Action, Table> openTable, boolean fromText) {
        if (!deletes.isEmpty()) {
            new TableWriter(context, permitted(context, openTable.apply(Action.DELETE), deletes), fromText)
                    .delete(deletes, false);
        }
        if (!updates.isEmpty()) {
            new TableWriter(context, permitted(context, openTable.apply(Action.UPDATE), updates), fromText)
                    .update(updates, List.of());
        }
        if (!inserts.isEmpty()) {
            new TableWriter(context, openTable.apply(Action.CREATE), fromText).insert(inserts);
        }
    }

    /** Adds an update, unless the input holds only the columns that identify the row. */
    void update(NestedRows.Member member, ObjectNode stored, Collection<String> keyColumns) {
        if (!keyColumns.containsAll(Json.keys(member.row()))) {
            updates.add(PendingRow.of(Action.UPDATE, member.path(), member.row(), stored));
        }
    }

    private static Table permitted(WriteContext context, Table table, List<PendingRow> pendingRows) {
        KeyColumns keys = KeyColumns.primary(table);
        Set<List<String>> allowed = context.lockByKey(
                        keys,
                        pendingRows.get(0).action,
                        pendingRows.stream()
                                .map(pending -> requireNonNull(pending.previous))
                                .toList())
                .keySet();
        pendingRows.stream()
                .filter(pending -> !allowed.contains(keys.of(requireNonNull(pending.previous))))
                .findFirst()
                .ifPresent(pending -> {
                    throw WriteChecks.refusal(table, pending);
                });
        return table;
    }
}
