package dev.basil.engine.write;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.model.KeyColumns;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.query.Condition;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * Says that {@code column} of {@code child} holds a key of {@code parent}. It comes from a {@code ref} field, or from a
 * foreign key in the database that has an ON DELETE action.
 */
record ParentReference(Table child, String column, Table parent, FieldType.Ref.OnDelete onDelete) {
    static Stream<ParentReference> from(Model model, Table child) {
        return child.definition().fields().values().stream()
                .flatMap(field -> field.type() instanceof FieldType.Ref ref
                        ? Stream.of(new ParentReference(child, field.name(), model.targetOf(ref), ref.onDelete()))
                        : stored(model, child, field.name()));
    }

    private static Stream<ParentReference> stored(Model model, Table child, String column) {
        return model.catalog().keysOf(child.qualifiedName()).stream()
                .filter(key -> !child.relation().view() && key.columns().equals(List.of(column)))
                .flatMap(key ->
                        model.find(key.target()).filter(parent -> parent.key().equals(key.targetColumns())).stream()
                                .flatMap(parent -> Stream.of(
                                                FieldType.Ref.OnDelete.CASCADE, FieldType.Ref.OnDelete.SET_NULL)
                                        .filter(action -> action.sql().equals(key.onDelete()))
                                        .map(action -> new ParentReference(child, column, parent, action))));
    }

    static List<ParentReference> to(Model model, Table parent) {
        return model.declaredTables().stream()
                .flatMap(child -> from(model, child))
                .filter(reference -> reference.parent.qualifiedName().equals(parent.qualifiedName()))
                .toList();
    }

    /** Returns the conditions that match the children of these stored rows, one for each batch of parents. */
    List<Condition> childrenOf(List<PendingRow> parents) {
        return KeyColumns.batches(parents, KeyColumns.ROWS_PER_LOOK_UP).stream()
                .map(batch -> new KeyColumns(child, List.of(column))
                        .matchingStored(batch.stream()
                                .map(pending -> Json.object()
                                        .<ObjectNode>set(
                                                column,
                                                requireNonNull(pending.previous)
                                                        .path(parent.key().get(0))))
                                .toList()))
                .toList();
    }

    /**
     * @throws Failure 409 if a row is being set to refer to a soft-deleted row or, when {@code restoring}, still refers
     *     to one
     */
    static void refuseDeletedParents(
            WriteContext context, Table table, List<PendingRow> pendingRows, boolean restoring) {
        from(context.model(), table)
                .filter(reference -> reference.parent.deletion() != null)
                .forEach(reference -> reference.refuseDeleted(
                        context,
                        pendingRows.stream()
                                .filter(pending -> restoring
                                        ? pending.expected().hasNonNull(reference.column)
                                        : reference.isSetBy(pending))
                                .toList()));
    }

    private boolean isSetBy(PendingRow pending) {
        return pending.values.hasNonNull(column)
                && (pending.previous == null
                        || !KeyColumns.same(
                                pending.values.path(column),
                                pending.previous.path(column),
                                child.column(column).type()));
    }

    /**
     * Rejects rows whose parent is soft-deleted. The parents stay locked, so that none can be deleted before its new
     * child is visible.
     */
    private void refuseDeleted(WriteContext context, List<PendingRow> pendingRows) {
        if (pendingRows.isEmpty()) {
            return;
        }
        KeyColumns keys = KeyColumns.primary(parent.includingDeleted().bypassingRules());
        Function<PendingRow, ObjectNode> key = pending ->
                Json.object().set(parent.key().get(0), pending.expected().path(column));
        Map<List<String>, ObjectNode> stored = context.session()
                .asOwner(() -> context.lockByKey(
                        keys,
                        Action.READ,
                        pendingRows.stream().map(key).distinct().toList()));
        for (PendingRow pending : pendingRows) {
            ObjectNode row = stored.get(keys.of(key.apply(pending)));
            if (row != null && row.hasNonNull(requireNonNull(parent.deletion()).name())) {
                throw NestedWrites.conflict(pending.at(column), "refers to a row that does not exist");
            }
        }
    }
}
