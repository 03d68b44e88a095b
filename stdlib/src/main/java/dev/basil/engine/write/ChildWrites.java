package dev.basil.engine.write;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.model.KeyColumns;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.plan.Link;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
import dev.basil.schema.catalog.ForeignKey;
import dev.basil.util.error.FieldError;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Writes the children of a one-to-many or one-to-one relation. */
final class ChildWrites {
    private final WriteContext context;
    private final Link link;
    private final ForeignKey key;
    private final boolean fromText;
    private final KeyColumns childKey;
    private final KeyColumns parentKey;
    private final RelatedChanges changes = new RelatedChanges();

    ChildWrites(WriteContext context, Link link, ForeignKey key, boolean fromText) {
        this.context = context;
        this.link = link;
        this.key = key;
        this.fromText = fromText;
        this.childKey = KeyColumns.primary(link.target());
        this.parentKey = new KeyColumns(link.target(), key.columns());
    }

    void write(List<NestedRows> groups) {
        Map<List<String>, List<ObjectNode>> stored = storedChildren(groups.stream()
                .filter(group -> group.parent().action != Action.CREATE)
                .toList());
        for (NestedRows group : groups) {
            ObjectNode reference = NestedWrites.reference(key, group.parent().stored());
            classify(group, reference, stored.getOrDefault(parentKey.of(reference), List.of()));
        }
        rejectKeysInUse();
        changes.apply(context, action -> link.open(context.viewer(), action), fromText);
    }

    private Map<List<String>, List<ObjectNode>> storedChildren(List<NestedRows> groups) {
        Map<List<String>, List<ObjectNode>> children = new HashMap<>();
        Table visible = link.resource() == null || context.viewer().accessMode() != Viewer.AccessMode.CLIENT
                ? link.target()
                : link.resource().scoped(context.viewer().callbacks());
        for (List<NestedRows> batch : KeyColumns.batches(groups, KeyColumns.ROWS_PER_LOOK_UP)) {
            Condition ofParents = parentKey.matching(batch.stream()
                    .map(group -> NestedWrites.reference(key, group.parent().stored()))
                    .toList());
            context.lock(visible, Action.READ, ofParents)
                    .forEach(row -> children.computeIfAbsent(parentKey.of(row), parent -> new ArrayList<>())
                            .add(row));
        }
        return children;
    }

    private void classify(NestedRows group, ObjectNode reference, List<ObjectNode> stored) {
        if (childKey.columns().isEmpty() && group.mode() == NestedRows.Mode.REPLACE) {
            throw NestedRows.invalid(
                    group.parent().at(link.target().name()),
                    FieldError.Code.TYPE,
                    "has no primary key, so its rows cannot be replaced");
        }
        Map<List<String>, ObjectNode> unsent = new LinkedHashMap<>();
        stored.forEach(row -> unsent.put(childKey.of(row), row));
        Set<List<String>> seen = new HashSet<>();
        for (NestedRows.Member member : group.members()) {
            ObjectNode row = withParentKey(member, reference);
            boolean keyed = childKey.areValidIn(row);
            if (keyed && !seen.add(childKey.of(row))) {
                throw NestedRows.invalid(member.path(), FieldError.Code.UNIQUE, "is given twice");
            }
            boolean theOnlyChild = !keyed && link.relationship().toOne() && !stored.isEmpty();
            ObjectNode known = keyed || theOnlyChild ? unsent.remove(childKey.of(keyed ? row : stored.get(0))) : null;
            if (known == null) {
                addNew(member, row, keyed);
            } else if (group.mode() != NestedRows.Mode.APPEND && member.removed()) {
                changes.deletes.add(PendingRow.of(Action.DELETE, member.path(), row, known));
            } else if (group.mode() != NestedRows.Mode.APPEND) {
                changes.update(
                        new NestedRows.Member(member.path(), row.remove(key.columns()), false),
                        known,
                        childKey.columns());
            }
        }
        if (group.mode() == NestedRows.Mode.REPLACE) {
            unsent.values()
                    .forEach(row -> changes.deletes.add(PendingRow.of(
                            Action.DELETE, group.parent().at(link.target().name()), Json.object(), row)));
        }
    }

    private void addNew(NestedRows.Member member, ObjectNode row, boolean keyed) {
        if (member.removed()) {
            throw keyed
                    ? NestedWrites.conflict(member.path(), "is not a child of this row")
                    : NestedRows.invalid(member.path(), FieldError.Code.REQUIRED, "needs its key to be deleted");
        }
        PendingRow pending = new PendingRow(Action.CREATE, member.path(), row);
        pending.supplied.addAll(key.columns());
        changes.inserts.add(pending);
    }

    /** Sets the parent's key in the child's row and returns that row. It fails if the child names another parent. */
    private ObjectNode withParentKey(NestedRows.Member member, ObjectNode reference) {
        if (!(member.row() instanceof ObjectNode row)) {
            throw NestedRows.invalid(member.path(), FieldError.Code.TYPE, "must be an object");
        }
        reference.forEachEntry((column, value) -> {
            if (row.hasNonNull(column)
                    && !KeyColumns.same(
                            row.path(column),
                            value,
                            link.target().column(column).type())) {
                throw NestedWrites.conflict(member.path() + "." + column, "names another parent");
            }
        });
        return row.setAll(reference);
    }

    /** Rejects a new child whose key belongs to an existing row. A new child may supply any unused key. */
    private void rejectKeysInUse() {
        List<PendingRow> keyed = changes.inserts.stream()
                .filter(pending -> childKey.areValidIn(pending.given))
                .toList();
        Set<List<String>> taken = context.lockByKey(
                        KeyColumns.primary(link.target().includingDeleted().bypassingRules()),
                        Action.READ,
                        keyed.stream().map(pending -> pending.given).toList())
                .keySet();
        keyed.stream()
                .filter(pending -> taken.contains(childKey.of(pending.given)))
                .findFirst()
                .ifPresent(pending -> {
                    link.open(context.viewer(), Action.CREATE);
                    throw NestedWrites.conflict(
                            pending.at(childKey.columns().get(0)),
                            "is the key of a row that is not a child of this one");
                });
    }
}
