package dev.basil.pipeline;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.database.Violations;
import dev.basil.error.Failure;
import dev.basil.error.FieldError;
import dev.basil.model.Table;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/** Finds the stored rows that an upsert will meet, so that each draft is known to be a create or an update. */
record Conflicts(Pipeline pipeline, Keys keys, boolean merge) {
    /** Keys share this many locks, since PostgreSQL has room for only so many in a transaction. */
    private static final int LOCKS_PER_TABLE = 32;

    /** Gives the drafts that are to be written. In a schema that is served whole, the database alone refuses and skips. */
    List<Draft> resolve(List<Draft> drafts, boolean whollyServed) {
        Table table = keys.table();
        boolean ruled = merge && pipeline.rights(table).bind(Action.UPDATE);
        boolean raw = whollyServed && !ruled;
        Presets presets = new Presets(table, pipeline.viewer());
        drafts.forEach(draft -> presets.fillIn(draft, keys.columns()));
        lockKeys(drafts);
        if (raw && !merge) {
            return drafts;
        }
        List<Draft> keyed = drafts.stream()
                .filter(draft -> raw ? keys.areIn(draft.given) : keys.areValidIn(draft.given))
                .toList();
        List<JsonNode> given = keyed.stream().map(draft -> draft.given).toList();
        Table everything = raw
                ? Table.plain(table.relation()
                        .withColumns(keys.columns().stream().map(table::column).toList())
                        .withKeys(keys.columns(), List.of()))
                : table.whole();
        Map<List<String>, ObjectNode> stored =
                pipeline.unbound().lockByKey(new Keys(everything, keys.columns()), Action.READ, given);
        Map<List<String>, ObjectNode> changeable =
                raw || !merge || stored.isEmpty() ? stored : pipeline.lockByKey(keys, Action.UPDATE, given);
        Set<List<String>> seen = new HashSet<>();
        Set<Draft> skipped = new HashSet<>();
        for (Draft draft : keyed) {
            List<String> key = keys.of(draft.given);
            boolean repeated = !seen.add(key) && !raw;
            if (!merge && (repeated || stored.containsKey(key))) {
                skipped.add(draft);
            } else if (repeated) {
                throw new Failure(400, "21000", "ON CONFLICT DO UPDATE command cannot affect row a second time")
                        .withErrors(List.of(FieldError.of(
                                draft.at(keys.columns().get(0)), FieldError.Code.UNIQUE, "is given twice")));
            } else if (stored.containsKey(key) && !changeable.containsKey(key)) {
                throw new Blame(pipeline, table, draft)
                        .explain(Violations.duplicate(
                                table.name() + "_" + String.join("_", keys.columns()) + "_key", keys.columns()));
            } else if (stored.containsKey(key)) {
                draft.action = Action.UPDATE;
                draft.previous = changeable.get(key);
            }
        }
        return drafts.stream().filter(draft -> !skipped.contains(draft)).toList();
    }

    /** A draft that was judged as an update must meet its row, though a rule has dropped its key or a hook changed it. */
    void pin(List<Draft> drafts) {
        if (!pipeline.rights(keys.table()).bind(Action.UPDATE)) {
            return;
        }
        for (Draft draft : drafts) {
            ObjectNode previous = draft.previous;
            if (previous != null) {
                keys.columns().forEach(column -> draft.values.set(column, previous.path(column)));
                draft.supplied.forEach(column -> draft.values.putIfAbsent(column, previous.path(column)));
            }
        }
    }

    /**
     * Makes upserts of the same key take turns, whether or not it is stored yet. Otherwise both would be taken for creates,
     * and two batches in different orders would deadlock.
     */
    private void lockKeys(List<Draft> drafts) {
        if (pipeline.session().database().dialect().hasSingleWriter()) {
            return;
        }
        pipeline.session()
                .lock(drafts.stream()
                        .filter(draft -> keys.areIn(draft.given))
                        .map(this::lockNumber)
                        .distinct()
                        .sorted()
                        .map(number -> "upsert " + keys.table().qualifiedName() + " " + number)
                        .toList());
    }

    /** Keys that the database may take for equal, as it does in a {@code citext} column, must get the same number. */
    private int lockNumber(Draft draft) {
        int hash = keys.areRepresented()
                ? 0
                : keys.of(draft.given).stream()
                        .mapToInt(value -> value.toLowerCase(Locale.ROOT).hashCode())
                        .sum();
        return Math.floorMod(hash, LOCKS_PER_TABLE);
    }
}
