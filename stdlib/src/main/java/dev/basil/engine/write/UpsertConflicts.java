package dev.basil.engine.write;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.DatabaseErrors;
import dev.basil.model.KeyColumns;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;

/**
 * Finds the stored rows that an upsert conflicts with, so that each pending row is known to be a create or an update.
 */
record UpsertConflicts(WriteContext context, KeyColumns keys, boolean merge) {
    /** Keys are hashed onto this many locks, because PostgreSQL limits how many a transaction can hold. */
    private static final int LOCKS_PER_TABLE = 32;

    /**
     * Returns the pending rows to write. If {@code databaseValidates} is true and no rule applies to a merge, rejecting
     * and skipping rows is left to the database.
     */
    List<PendingRow> resolve(List<PendingRow> pendingRows, boolean databaseValidates) {
        Table table = keys.table();
        boolean rulesApply = merge && context.accessRules(table).applyTo(Action.UPDATE);
        boolean raw = databaseValidates && !rulesApply;
        PresetValues presets = new PresetValues(context, table);
        pendingRows.forEach(pending -> presets.fillIn(pending, keys.columns()));
        lockKeys(pendingRows);
        if (raw && !merge) {
            return pendingRows;
        }
        List<PendingRow> keyed = pendingRows.stream()
                .filter(pending -> raw ? keys.areIn(pending.given) : keys.areValidIn(pending.given))
                .toList();
        List<JsonNode> given = keyed.stream().map(pending -> pending.given).toList();
        Table everything = (raw ? table.keyedBy(keys.columns()) : table.includingDeleted()).bypassingRules();
        Map<List<String>, ObjectNode> stored =
                context.lockByKey(new KeyColumns(everything, keys.columns()), Action.READ, given);
        Map<List<String>, ObjectNode> changeable =
                raw || !merge || stored.isEmpty() ? stored : context.lockByKey(keys, Action.UPDATE, given);
        Set<List<String>> seen = new HashSet<>();
        Set<PendingRow> skipped = new HashSet<>();
        for (PendingRow pending : keyed) {
            List<String> key = keys.of(pending.given);
            boolean repeated = !seen.add(key) && !raw;
            if (!merge && (repeated || stored.containsKey(key))) {
                skipped.add(pending);
            } else if (repeated) {
                throw new Failure(400, "21000", "ON CONFLICT DO UPDATE command cannot affect row a second time")
                        .withErrors(List.of(FieldError.of(
                                pending.at(keys.columns().get(0)), FieldError.Code.UNIQUE, "is given twice")));
            } else if (stored.containsKey(key) && !changeable.containsKey(key)) {
                throw new WriteErrorLocator(context, table, pending)
                        .explain(DatabaseErrors.uniqueViolation(
                                table.name() + "_" + String.join("_", keys.columns()) + "_key", keys.columns()));
            } else if (stored.containsKey(key)) {
                pending.action = Action.UPDATE;
                pending.previous = changeable.get(key);
            }
        }
        return pendingRows.stream()
                .filter(pending -> !skipped.contains(pending))
                .toList();
    }

    /**
     * Restores the conflict key of each row that was authorized as an update. The row must still match the same stored
     * row, even if a rule has dropped its key or a hook has changed it.
     */
    void restoreConflictKeys(List<PendingRow> pendingRows) {
        if (!context.accessRules(keys.table()).applyTo(Action.UPDATE)) {
            return;
        }
        for (PendingRow pending : pendingRows) {
            ObjectNode previous = pending.previous;
            if (previous != null) {
                keys.columns().forEach(column -> pending.values.set(column, previous.path(column)));
                pending.supplied.forEach(column -> pending.values.putIfAbsent(column, previous.path(column)));
            }
        }
    }

    /**
     * Serializes upserts of the same key, whether or not it is stored yet. Otherwise both would be treated as creates,
     * and two batches in different orders would deadlock.
     */
    private void lockKeys(List<PendingRow> pendingRows) {
        if (context.session().database().dialect().hasSingleWriter()) {
            return;
        }
        context.session()
                .lock(pendingRows.stream()
                        .filter(pending -> keys.areIn(pending.given))
                        .map(this::lockNumber)
                        .distinct()
                        .sorted()
                        .map(number -> "upsert " + keys.table().qualifiedName() + " " + number)
                        .toList());
    }

    /**
     * Hashes a key to a lock. Keys that the database may treat as equal, as in a {@code citext} column, must get the
     * same number.
     */
    private int lockNumber(PendingRow pending) {
        int hash = keys.hasCustomRepresentation()
                ? 0
                : keys.of(pending.given).stream()
                        .mapToInt(value -> value.toLowerCase(Locale.ROOT).hashCode())
                        .sum();
        return Math.floorMod(hash, LOCKS_PER_TABLE);
    }
}
