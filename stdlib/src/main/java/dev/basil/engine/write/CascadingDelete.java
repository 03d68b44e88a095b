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
 * Deletes rows, and does for their children what each {@code onDelete} says wherever the database would not: it knows
 * nothing of soft deletion, hooks or the audit trail. Like its own cascades, these are bound by no child's policy.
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

    /** Whether deleting the table's rows takes more than one statement and the database's cascades. */
    static boolean isInvolved(Model model, Table table) {
        return isInvolved(model, table, new HashSet<>());
    }

    /** Brings back the children that were softly deleted along with these rows. */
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

    /** Every {@code beforeWrite} runs while the row's children are still there, and then the children go first. */
    void run(Table table, List<PendingRow> pendingRows, boolean forGood) {
        add(table, pendingRows, forGood);
        for (int i = 0; i < removals.size(); i++) {
            Removal removal = removals.get(i);
            new TableWriter(context, removal.table(), false).beforeRemoving(removal.pendingRows());
            references(removal, FieldType.Ref.OnDelete.CASCADE).forEach(reference -> cascade(reference, removal));
        }
        for (Removal removal : removals) {
            references(removal, FieldType.Ref.OnDelete.RESTRICT).forEach(reference -> restrict(reference, removal));
            references(removal, FieldType.Ref.OnDelete.SET_NULL).forEach(reference -> release(reference, removal));
        }
        for (int i = removals.size() - 1; i >= 0; i--) {
            Removal removal = removals.get(i);
            new TableWriter(context, removal.table(), false).remove(removal.pendingRows(), removal.soft() ? now : null);
        }
    }

    private static boolean isInvolved(Model model, Table table, Set<QualifiedName> seen) {
        return table.options().observesWrites()
                || table.deletion() != null
                || (seen.add(table.qualifiedName())
                        && ParentReference.to(model, table).stream()
                                .anyMatch(reference -> isInvolved(model, reference, seen)));
    }

    private static boolean isInvolved(Model model, ParentReference reference, Set<QualifiedName> seen) {
        return switch (reference.onDelete()) {
            case RESTRICT -> false;
            case SET_NULL -> reference.child().options().observesWrites();
            case CASCADE -> isInvolved(model, reference.child(), seen);
        };
    }

    private Stream<ParentReference> references(Removal removal, FieldType.Ref.OnDelete onDelete) {
        return ParentReference.to(context.model(), removal.table()).stream()
                .filter(reference -> reference.onDelete() == onDelete
                        && (removal.soft()
                                ? canBeUndone(reference)
                                : isInvolved(context.model(), reference, new HashSet<>())));
    }

    /** A soft deletion loses nothing, so what a restore could not take back waits for the purge. */
    private static boolean canBeUndone(ParentReference reference) {
        return reference.onDelete() == FieldType.Ref.OnDelete.RESTRICT
                || (reference.onDelete() == FieldType.Ref.OnDelete.CASCADE
                        && reference.child().deletion() != null);
    }

    private void add(Table table, List<PendingRow> pendingRows, boolean forGood) {
        if (!pendingRows.isEmpty()) {
            pendingRows.forEach(
                    pending -> beingDeleted(table).add(KeyColumns.primary(table).of(requireNonNull(pending.previous))));
            removals.add(new Removal(table, pendingRows, table.deletion() != null && !forGood));
        }
    }

    /** No child can outlast a parent that goes for good, so then even the softly deleted ones are purged. */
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
                survivors(child, reference, removal).stream()
                        .map(row -> PendingRow.of(Action.DELETE, "", Json.object(), row))
                        .toList(),
                !removal.soft());
    }

    private void restrict(ParentReference reference, Removal removal) {
        if (!context.session()
                .asOwner(() -> survivors(reference.child().bypassingRules(), reference, removal))
                .isEmpty()) {
            throw DatabaseErrors.referredTo(removal.table().name());
        }
    }

    private void release(ParentReference reference, Removal removal) {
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
        List<PendingRow> pendingRows = survivors(child, reference, removal).stream()
                .map(row -> PendingRow.of(Action.UPDATE, "", Json.object().putNull(reference.column()), row))
                .toList();
        pendingRows.forEach(pending -> pending.supplied.add(reference.column()));
        new TableWriter(context, child, false).update(pendingRows, List.of());
    }

    /** The children that are not already on their way out. */
    private List<ObjectNode> survivors(Table child, ParentReference reference, Removal removal) {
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
