package dev.basil.engine.write;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.DatabaseErrors;
import dev.basil.model.KeyColumns;
import dev.basil.model.Model;
import dev.basil.model.RowVisibility;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.schema.field.FieldType;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Deletes rows, and applies each {@code onDelete} action to their children wherever the database cannot, because it
 * knows nothing of soft deletion, hooks or the audit trail. Like the database's own cascades, these ignore the
 * children's policies.
 */
final class CascadingDelete {
    private final WriteContext context;
    private final String now;
    private final List<Removal> removals = new ArrayList<>();
    private final Map<QualifiedName, Set<List<String>>> beingDeleted = new HashMap<>();

    private record Removal(Table table, List<PendingRow> pendingRows, boolean soft) {}

    CascadingDelete(WriteContext context) {
        this.context = context;
        this.now = Timestamps.now(context.session().clock());
    }

    /** Returns whether deleting the table's rows needs more than one statement and the database's own cascades. */
    static boolean isNeeded(Model model, Table table) {
        return isNeeded(model, table, new HashSet<>());
    }

    /** Returns whether softly deleting the table's rows must check or delete their children. */
    static boolean softDeleteReachesChildren(Model model, Table table) {
        return ParentReference.to(model, table).stream().anyMatch(CascadingDelete::canBeUndone);
    }

    /** Restores the children that were soft-deleted together with these rows. */
    static void restoreChildren(WriteContext context, Table table, List<PendingRow> restored) {
        String deletedAt = requireNonNull(table.deletion()).name();
        Map<JsonNode, List<PendingRow>> byTime = restored.stream()
                .collect(groupingBy(pending -> requireNonNull(pending.previous).path(deletedAt)));
        for (ParentReference reference : ParentReference.to(context.model(), table)) {
            Column deletion = reference.child().deletion();
            if (deletion != null && reference.onDelete() == FieldType.Ref.OnDelete.CASCADE) {
                Table deleted = reference.child().bypassingRules().withDeletedRows(RowVisibility.Deleted.ONLY);
                byTime.forEach((time, parents) -> reference
                        .childrenOf(parents)
                        .forEach(children -> new TableWriter(context, deleted, false)
                                .restore(context.lock(
                                        deleted,
                                        Action.UPDATE,
                                        children.and(Condition.equal(deletion.name(), time))))));
            }
        }
    }

    /**
     * Deletes the rows. Each {@code beforeWrite} hook runs while the row's children still exist, and then children are
     * deleted before their parents.
     */
    void run(Table table, List<PendingRow> pendingRows, boolean permanently) {
        add(table, pendingRows, permanently);
        for (int i = 0; i < removals.size(); i++) {
            Removal removal = removals.get(i);
            new TableWriter(context, removal.table(), false).beforeRemoving(removal.pendingRows());
            references(removal, FieldType.Ref.OnDelete.CASCADE).forEach(reference -> cascade(reference, removal));
        }
        for (Removal removal : removals) {
            references(removal, FieldType.Ref.OnDelete.RESTRICT).forEach(reference -> restrict(reference, removal));
            references(removal, FieldType.Ref.OnDelete.SET_NULL).forEach(reference -> setNull(reference, removal));
        }
        for (int i = removals.size() - 1; i >= 0; i--) {
            Removal removal = removals.get(i);
            new TableWriter(context, removal.table(), false).remove(removal.pendingRows(), removal.soft() ? now : null);
        }
    }

    private static boolean isNeeded(Model model, Table table, Set<QualifiedName> seen) {
        return table.options().observesWrites()
                || table.deletion() != null
                || (seen.add(table.qualifiedName())
                        && ParentReference.to(model, table).stream()
                                .anyMatch(reference -> isNeeded(model, reference, seen)));
    }

    private static boolean isNeeded(Model model, ParentReference reference, Set<QualifiedName> seen) {
        return switch (reference.onDelete()) {
            case RESTRICT -> false;
            case SET_NULL -> reference.child().options().observesWrites();
            case CASCADE -> isNeeded(model, reference.child(), seen);
        };
    }

    private Stream<ParentReference> references(Removal removal, FieldType.Ref.OnDelete onDelete) {
        return ParentReference.to(context.model(), removal.table()).stream()
                .filter(reference -> reference.onDelete() == onDelete
                        && (removal.soft()
                                ? canBeUndone(reference)
                                : isNeeded(context.model(), reference, new HashSet<>())));
    }

    /**
     * Returns whether a soft delete applies this reference's action. A soft delete must lose nothing, so an action that
     * a restore could not undo waits until the row is purged.
     */
    private static boolean canBeUndone(ParentReference reference) {
        return reference.onDelete() == FieldType.Ref.OnDelete.RESTRICT
                || (reference.onDelete() == FieldType.Ref.OnDelete.CASCADE
                        && reference.child().deletion() != null);
    }

    private void add(Table table, List<PendingRow> pendingRows, boolean permanently) {
        if (!pendingRows.isEmpty()) {
            pendingRows.forEach(
                    pending -> beingDeleted(table).add(KeyColumns.primary(table).of(requireNonNull(pending.previous))));
            removals.add(new Removal(table, pendingRows, table.deletion() != null && !permanently));
        }
    }

    /**
     * Schedules the children for deletion. No child can outlive a permanently deleted parent, so in that case even
     * soft-deleted children are purged.
     */
    private void cascade(ParentReference reference, Removal removal) {
        Table child = removal.soft()
                ? reference.child().bypassingRules()
                : reference.child().includingDeleted().bypassingRules();
        if (child.key().isEmpty()) {
            reference
                    .childrenOf(removal.pendingRows())
                    .forEach(children ->
                            new RowWriter(context.reader()).write(child, new Mutation.Delete(children, true), null));
            return;
        }
        add(
                child,
                remainingChildren(child, reference, removal).stream()
                        .map(row -> PendingRow.of(Action.DELETE, "", Json.object(), row))
                        .toList(),
                !removal.soft());
    }

    private void restrict(ParentReference reference, Removal removal) {
        if (!context.session()
                .asOwner(() -> remainingChildren(reference.child().bypassingRules(), reference, removal))
                .isEmpty()) {
            throw DatabaseErrors.stillReferenced(removal.table().name());
        }
    }

    private void setNull(ParentReference reference, Removal removal) {
        Table child = reference.child().includingDeleted().bypassingRules();
        if (child.key().isEmpty()) {
            WriteStatements statements = new WriteStatements(context, child, List.of());
            reference
                    .childrenOf(removal.pendingRows())
                    .forEach(children -> statements.run(
                            statements.planner().update(children, Json.object().putNull(reference.column()), List.of()),
                            row -> {}));
            return;
        }
        List<PendingRow> pendingRows = remainingChildren(child, reference, removal).stream()
                .map(row -> PendingRow.of(Action.UPDATE, "", Json.object().putNull(reference.column()), row))
                .toList();
        pendingRows.forEach(pending -> pending.supplied.add(reference.column()));
        new TableWriter(context, child, false).update(pendingRows, List.of());
    }

    /** Locks and returns the children that are not already scheduled for deletion. */
    private List<ObjectNode> remainingChildren(Table child, ParentReference reference, Removal removal) {
        return reference.childrenOf(removal.pendingRows()).stream()
                .flatMap(children -> context.lock(child, Action.READ, children).stream())
                .filter(row ->
                        !beingDeleted(child).contains(KeyColumns.primary(child).of(row)))
                .toList();
    }

    private Set<List<String>> beingDeleted(Table table) {
        return beingDeleted.computeIfAbsent(table.qualifiedName(), name -> new HashSet<>());
    }
}
