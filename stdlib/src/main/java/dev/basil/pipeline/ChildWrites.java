package dev.basil.pipeline;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.catalog.ForeignKey;
import dev.basil.error.FieldError;
import dev.basil.model.Table;
import dev.basil.plan.Link;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Writes the children of a one-to-many or one-to-one relation. */
final class ChildWrites {
    private final Pipeline pipeline;
    private final Link link;
    private final ForeignKey key;
    private final boolean fromText;
    private final Keys own;
    private final Keys parentKey;
    private final RelatedChanges changes = new RelatedChanges();

    ChildWrites(Pipeline pipeline, Link link, ForeignKey key, boolean fromText) {
        this.pipeline = pipeline;
        this.link = link;
        this.key = key;
        this.fromText = fromText;
        this.own = Keys.primary(link.target());
        this.parentKey = new Keys(link.target(), key.columns());
    }

    void write(List<Family> families) {
        Map<List<String>, List<ObjectNode>> stored = storedChildren(families.stream()
                .filter(family -> family.parent().action != Action.CREATE)
                .toList());
        for (Family family : families) {
            ObjectNode reference = NestedWrites.reference(key, family.parent().stored());
            sort(family, reference, stored.getOrDefault(parentKey.of(reference), List.of()));
        }
        refuseOthersChildren();
        changes.apply(pipeline, action -> link.reach(pipeline.viewer(), action), fromText);
    }

    private Map<List<String>, List<ObjectNode>> storedChildren(List<Family> families) {
        Map<List<String>, List<ObjectNode>> children = new HashMap<>();
        Table visible = link.resource() == null || pipeline.viewer().reach() != Viewer.Reach.CLIENT
                ? link.target()
                : link.resource().scoped(pipeline.viewer().callbacks());
        for (List<Family> batch : Keys.batches(families, Keys.ROWS_PER_LOOK_UP)) {
            Condition theirs = parentKey.matching(batch.stream()
                    .map(family -> NestedWrites.reference(key, family.parent().stored()))
                    .toList());
            pipeline.lock(visible, Action.READ, theirs)
                    .forEach(row -> children.computeIfAbsent(parentKey.of(row), parent -> new ArrayList<>())
                            .add(row));
        }
        return children;
    }

    private void sort(Family family, ObjectNode reference, List<ObjectNode> stored) {
        if (own.columns().isEmpty() && family.mode() == Family.Mode.REPLACE) {
            throw Family.invalid(
                    family.parent().at(link.target().name()),
                    FieldError.Code.TYPE,
                    "has no primary key, so its rows cannot be replaced");
        }
        Map<List<String>, ObjectNode> unsent = new LinkedHashMap<>();
        stored.forEach(row -> unsent.put(own.of(row), row));
        Set<List<String>> seen = new HashSet<>();
        for (Family.Member member : family.members()) {
            ObjectNode row = adopted(member, reference);
            boolean keyed = own.areValidIn(row);
            if (keyed && !seen.add(own.of(row))) {
                throw Family.invalid(member.path(), FieldError.Code.UNIQUE, "is given twice");
            }
            boolean theOnlyChild = !keyed && link.relationship().toOne() && !stored.isEmpty();
            ObjectNode known = keyed || theOnlyChild ? unsent.remove(own.of(keyed ? row : stored.get(0))) : null;
            if (known == null) {
                addNew(member, row, keyed);
            } else if (family.mode() != Family.Mode.APPEND && member.removed()) {
                changes.deletes.add(Draft.of(Action.DELETE, member.path(), row, known));
            } else if (family.mode() != Family.Mode.APPEND) {
                changes.update(
                        new Family.Member(member.path(), row.remove(key.columns()), false), known, own.columns());
            }
        }
        if (family.mode() == Family.Mode.REPLACE) {
            unsent.values()
                    .forEach(row -> changes.deletes.add(Draft.of(
                            Action.DELETE, family.parent().at(link.target().name()), Json.object(), row)));
        }
    }

    private void addNew(Family.Member member, ObjectNode row, boolean keyed) {
        if (member.removed()) {
            throw keyed
                    ? NestedWrites.conflict(member.path(), "is not a child of this row")
                    : Family.invalid(member.path(), FieldError.Code.REQUIRED, "needs its key to be deleted");
        }
        Draft draft = new Draft(Action.CREATE, member.path(), row);
        draft.supplied.addAll(key.columns());
        changes.inserts.add(draft);
    }

    /** The child with its parent's key. */
    private ObjectNode adopted(Family.Member member, ObjectNode reference) {
        if (!(member.row() instanceof ObjectNode row)) {
            throw Family.invalid(member.path(), FieldError.Code.TYPE, "must be an object");
        }
        reference.forEachEntry((column, value) -> {
            if (row.hasNonNull(column)
                    && !Keys.same(
                            row.path(column),
                            value,
                            link.target().column(column).type())) {
                throw NestedWrites.conflict(member.path() + "." + column, "names another parent");
            }
        });
        return row.setAll(reference);
    }

    /** A new child may bring a key of its own making, but not one that is in use. */
    private void refuseOthersChildren() {
        List<Draft> keyed = changes.inserts.stream()
                .filter(draft -> own.areValidIn(draft.given))
                .toList();
        Set<List<String>> taken = pipeline.unbound()
                .lockByKey(
                        Keys.primary(link.target().whole()),
                        Action.READ,
                        keyed.stream().map(draft -> draft.given).toList())
                .keySet();
        keyed.stream()
                .filter(draft -> taken.contains(own.of(draft.given)))
                .findFirst()
                .ifPresent(draft -> {
                    link.reach(pipeline.viewer(), Action.CREATE);
                    throw NestedWrites.conflict(
                            draft.at(own.columns().get(0)), "is the key of a row that is not a child of this one");
                });
    }
}
