package dev.basil.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.catalog.Column;
import dev.basil.catalog.QualifiedName;
import dev.basil.catalog.Timestamps;
import dev.basil.database.Violations;
import dev.basil.model.Lens;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.schema.FieldType;
import dev.basil.text.Json;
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
final class Deletion {
    private final Pipeline pipeline;
    private final String now = Timestamps.now();
    private final List<Removal> removals = new ArrayList<>();
    private final Map<QualifiedName, Set<List<String>>> doomed = new HashMap<>();

    private record Removal(Table table, List<Draft> drafts, boolean soft) {}

    Deletion(Pipeline pipeline) {
        this.pipeline = pipeline;
    }

    /** Whether deleting the table's rows takes more than one statement and the database's cascades. */
    static boolean isInvolved(Model model, Table table) {
        return isInvolved(model, table, new HashSet<>());
    }

    /** Brings back the children that were softly deleted along with these rows. */
    static void restoreChildren(Pipeline pipeline, Table table, List<Draft> restored) {
        String deletedAt = requireNonNull(table.deletion()).name();
        Map<JsonNode, List<Draft>> byTime = restored.stream()
                .collect(groupingBy(draft -> requireNonNull(draft.previous).path(deletedAt)));
        for (Reference reference : Reference.to(pipeline.model(), table)) {
            Column deletion = reference.child().deletion();
            if (deletion != null && reference.onDelete() == FieldType.Ref.OnDelete.CASCADE) {
                Table deleted = reference.child().unrestricted().showing(Lens.Deleted.ONLY);
                byTime.forEach((time, parents) -> reference
                        .childrenOf(parents)
                        .forEach(children -> new TableWriter(pipeline, deleted, false)
                                .restore(pipeline.lock(
                                        deleted,
                                        Action.UPDATE,
                                        children.and(Condition.equal(deletion.name(), time))))));
            }
        }
    }

    /** Every {@code beforeWrite} runs while the row's children are still there, and then the children go first. */
    void run(Table table, List<Draft> drafts, boolean forGood) {
        add(table, drafts, forGood);
        for (int i = 0; i < removals.size(); i++) {
            Removal removal = removals.get(i);
            new TableWriter(pipeline, removal.table(), false).beforeRemoving(removal.drafts());
            references(removal, FieldType.Ref.OnDelete.CASCADE).forEach(reference -> cascade(reference, removal));
        }
        for (Removal removal : removals) {
            references(removal, FieldType.Ref.OnDelete.RESTRICT).forEach(reference -> restrict(reference, removal));
            references(removal, FieldType.Ref.OnDelete.SET_NULL).forEach(reference -> release(reference, removal));
        }
        for (int i = removals.size() - 1; i >= 0; i--) {
            Removal removal = removals.get(i);
            new TableWriter(pipeline, removal.table(), false).remove(removal.drafts(), removal.soft() ? now : null);
        }
    }

    private static boolean isInvolved(Model model, Table table, Set<QualifiedName> seen) {
        return table.options().watchesWrites()
                || table.deletion() != null
                || (seen.add(table.qualifiedName())
                        && Reference.to(model, table).stream()
                                .anyMatch(reference -> isInvolved(model, reference, seen)));
    }

    private static boolean isInvolved(Model model, Reference reference, Set<QualifiedName> seen) {
        return switch (reference.onDelete()) {
            case RESTRICT -> false;
            case SET_NULL -> reference.child().options().watchesWrites();
            case CASCADE -> isInvolved(model, reference.child(), seen);
        };
    }

    private Stream<Reference> references(Removal removal, FieldType.Ref.OnDelete onDelete) {
        return Reference.to(pipeline.model(), removal.table()).stream()
                .filter(reference -> reference.onDelete() == onDelete
                        && (removal.soft()
                                ? canBeUndone(reference)
                                : isInvolved(pipeline.model(), reference, new HashSet<>())));
    }

    /** A soft deletion loses nothing, so what a restore could not take back waits for the purge. */
    private static boolean canBeUndone(Reference reference) {
        return reference.onDelete() == FieldType.Ref.OnDelete.RESTRICT
                || (reference.onDelete() == FieldType.Ref.OnDelete.CASCADE
                        && reference.child().deletion() != null);
    }

    private void add(Table table, List<Draft> drafts, boolean forGood) {
        if (!drafts.isEmpty()) {
            drafts.forEach(draft -> doomed(table).add(Keys.primary(table).of(requireNonNull(draft.previous))));
            removals.add(new Removal(table, drafts, table.deletion() != null && !forGood));
        }
    }

    /** No child can outlast a parent that goes for good, so then even the softly deleted ones are purged. */
    private void cascade(Reference reference, Removal removal) {
        Table child = removal.soft()
                ? reference.child().unrestricted()
                : reference.child().whole();
        if (child.key().isEmpty()) {
            reference
                    .childrenOf(removal.drafts())
                    .forEach(children -> pipeline.write(child, new Mutation.Delete(children, true), null));
            return;
        }
        add(
                child,
                survivors(child, reference, removal).stream()
                        .map(row -> Draft.of(Action.DELETE, "", Json.object(), row))
                        .toList(),
                !removal.soft());
    }

    private void restrict(Reference reference, Removal removal) {
        if (!pipeline.session()
                .asOwner(() -> survivors(reference.child().unrestricted(), reference, removal))
                .isEmpty()) {
            throw Violations.referredTo(removal.table().name());
        }
    }

    private void release(Reference reference, Removal removal) {
        Table child = reference.child().whole();
        if (child.key().isEmpty()) {
            Statements statements = new Statements(pipeline, child, List.of());
            reference
                    .childrenOf(removal.drafts())
                    .forEach(children -> statements.run(
                            statements.planner().update(children, Json.object().putNull(reference.column()), List.of()),
                            row -> {}));
            return;
        }
        List<Draft> drafts = survivors(child, reference, removal).stream()
                .map(row -> Draft.of(Action.UPDATE, "", Json.object().putNull(reference.column()), row))
                .toList();
        drafts.forEach(draft -> draft.supplied.add(reference.column()));
        new TableWriter(pipeline, child, false).update(drafts, List.of());
    }

    /** The children that are not already on their way out. */
    private List<ObjectNode> survivors(Table child, Reference reference, Removal removal) {
        return reference.childrenOf(removal.drafts()).stream()
                .flatMap(children -> pipeline.lock(child, Action.READ, children).stream())
                .filter(row -> !doomed(child).contains(Keys.primary(child).of(row)))
                .toList();
    }

    private Set<List<String>> doomed(Table table) {
        return doomed.computeIfAbsent(table.qualifiedName(), name -> new HashSet<>());
    }
}
