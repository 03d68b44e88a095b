package dev.basil.pipeline;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.model.Table;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.function.Function;

/** The inserts, updates and deletes that a nested write has gathered for one table. */
final class RelatedChanges {
    final List<Draft> inserts = new ArrayList<>();
    final List<Draft> updates = new ArrayList<>();
    final List<Draft> deletes = new ArrayList<>();

    /**
     * Removes first, so that a new row can take a removed one's unique values.
     *
     * @param reach gives the table on the terms on which the viewer may do an action to it
     */
    void apply(Pipeline pipeline, Function<Action, Table> reach, boolean fromText) {
        if (!deletes.isEmpty()) {
            new TableWriter(pipeline, permitted(pipeline, reach.apply(Action.DELETE), deletes), fromText)
                    .delete(deletes, false);
        }
        if (!updates.isEmpty()) {
            new TableWriter(pipeline, permitted(pipeline, reach.apply(Action.UPDATE), updates), fromText)
                    .update(updates, List.of());
        }
        if (!inserts.isEmpty()) {
            new TableWriter(pipeline, reach.apply(Action.CREATE), fromText).insert(inserts);
        }
    }

    /** Adds an update, unless the input does no more than name the row. */
    void update(Family.Member member, ObjectNode stored, Collection<String> naming) {
        if (!naming.containsAll(Json.keys(member.row()))) {
            updates.add(Draft.of(Action.UPDATE, member.path(), member.row(), stored));
        }
    }

    private static Table permitted(Pipeline pipeline, Table table, List<Draft> drafts) {
        Keys keys = Keys.primary(table);
        Set<List<String>> allowed = pipeline.lockByKey(
                        keys,
                        drafts.get(0).action,
                        drafts.stream()
                                .map(draft -> requireNonNull(draft.previous))
                                .toList())
                .keySet();
        drafts.stream()
                .filter(draft -> !allowed.contains(keys.of(requireNonNull(draft.previous))))
                .findFirst()
                .ifPresent(draft -> {
                    throw Checks.refusal(table, draft);
                });
        return table;
    }
}
