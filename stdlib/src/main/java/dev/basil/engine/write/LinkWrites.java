package dev.basil.engine.write;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.model.KeyColumns;
import dev.basil.model.RowVisibility;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.plan.Link;
import dev.basil.query.Condition;
import dev.basil.schema.catalog.Relationship;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes a many-to-many relation. The input names the rows to link, and removing one only unlinks it. */
final class LinkWrites {
    private final WriteContext context;
    private final Link link;
    private final Relationship.Junction junction;
    private final boolean fromText;
    private final Table through;
    private final KeyColumns targetKey;
    private final KeyColumns pair;
    private final RelatedChanges targets = new RelatedChanges();
    private final RelatedChanges links = new RelatedChanges();

    /** A requested link between a parent and a target. The target is supplied lazily, as it may not be inserted yet. */
    private record RequestedLink(NestedRows group, NestedRows.Member member, Supplier<JsonNode> target) {}

    LinkWrites(WriteContext context, Link link, Relationship.Junction junction, boolean fromText) {
        this.context = context;
        this.link = link;
        this.junction = junction;
        this.fromText = fromText;
        this.through = context.model().find(junction.table()).orElseThrow();
        this.targetKey = new KeyColumns(link.target(), junction.toTarget().targetColumns());
        this.pair = new KeyColumns(
                through,
                Stream.concat(junction.toOrigin().columns().stream(), junction.toTarget().columns().stream())
                        .distinct()
                        .toList());
    }

    void write(List<NestedRows> groups) {
        KeyColumns readable = new KeyColumns(link.open(context.viewer(), Action.READ), targetKey.columns());
        List<RequestedLink> wanted = findTargets(groups, readable);
        targets.apply(context, action -> link.open(context.viewer(), action), fromText);
        Map<List<String>, ObjectNode> unsent = storedLinks(groups.stream()
                .filter(group -> group.parent().action != Action.CREATE)
                .toList());
        Set<List<String>> seen = new HashSet<>();
        for (RequestedLink one : wanted) {
            ObjectNode row = NestedWrites.reference(
                            junction.toOrigin(), one.group().parent().stored())
                    .setAll(NestedWrites.reference(
                            junction.toTarget(), one.target().get()));
            ObjectNode known = unsent.remove(pair.of(row));
            if (seen.add(pair.of(row)) && known == null && !one.member().removed()) {
                links.inserts.add(new PendingRow(Action.CREATE, one.member().path(), row));
            } else if (known != null && one.member().removed() && one.group().mode() != NestedRows.Mode.APPEND) {
                links.deletes.add(PendingRow.of(Action.DELETE, one.member().path(), row, known));
            }
        }
        unlinkUnsent(groups, List.copyOf(unsent.values()), readable);
        restoreDeletedLinks();
        links.apply(context, action -> context.links().openJunction(junction, action), false);
    }

    /** A softly deleted link still holds its pair of keys, so linking the rows again restores it. */
    private void restoreDeletedLinks() {
        if (through.deletion() == null || links.inserts.isEmpty()) {
            return;
        }
        Table deleted =
                context.links().openJunction(junction, Action.CREATE).withDeletedRows(RowVisibility.Deleted.ONLY);
        context.accessRules(deleted).require(Action.CREATE);
        Map<List<String>, ObjectNode> stored = context.lockByKey(
                new KeyColumns(deleted, pair.columns()),
                Action.UPDATE,
                links.inserts.stream().map(pending -> pending.given).toList());
        links.inserts.removeIf(pending -> stored.containsKey(pair.of(pending.given)));
        new TableWriter(context, deleted, false).restore(List.copyOf(stored.values()));
    }

    private List<RequestedLink> findTargets(List<NestedRows> groups, KeyColumns readable) {
        Map<List<String>, ObjectNode> stored = context.lockByKey(
                readable,
                Action.READ,
                groups.stream()
                        .flatMap(group -> group.members().stream())
                        .map(this::rowOf)
                        .filter(targetKey::areValidIn)
                        .toList());
        List<RequestedLink> wanted = new ArrayList<>();
        for (NestedRows group : groups) {
            for (NestedRows.Member member : group.members()) {
                JsonNode row = rowOf(member);
                ObjectNode known = targetKey.areValidIn(row) ? stored.get(targetKey.of(row)) : null;
                if (known == null && (targetKey.areIn(row) || member.removed())) {
                    throw NestedWrites.conflict(member.path(), "refers to a row that does not exist");
                }
                if (known == null) {
                    PendingRow created = new PendingRow(Action.CREATE, member.path(), row);
                    targets.inserts.add(created);
                    wanted.add(new RequestedLink(group, member, created::stored));
                    continue;
                }
                if (group.mode() != NestedRows.Mode.APPEND && !member.removed()) {
                    targets.update(new NestedRows.Member(member.path(), row, false), known, targetKey.columns());
                }
                wanted.add(new RequestedLink(group, member, () -> known));
            }
        }
        return wanted;
    }

    /** Returns the member's row, expanding a bare id into an object with that key. */
    private JsonNode rowOf(NestedRows.Member member) {
        return member.row().isValueNode()
                        && !member.row().isNull()
                        && targetKey.columns().size() == 1
                ? Json.object().set(targetKey.columns().get(0), member.row())
                : member.row();
    }

    private Map<List<String>, ObjectNode> storedLinks(List<NestedRows> groups) {
        Map<List<String>, ObjectNode> stored = new LinkedHashMap<>();
        for (List<NestedRows> batch : KeyColumns.batches(groups, KeyColumns.ROWS_PER_LOOK_UP)) {
            Condition ofParents = new KeyColumns(through, junction.toOrigin().columns())
                    .matching(batch.stream()
                            .map(group -> NestedWrites.reference(
                                    junction.toOrigin(), group.parent().stored()))
                            .toList());
            context.lock(through, Action.READ, ofParents).forEach(row -> stored.put(pair.of(row), row));
        }
        return stored;
    }

    /** In replace mode, removes the links that the input omits. Links to rows that the viewer cannot see are kept. */
    private void unlinkUnsent(List<NestedRows> groups, List<ObjectNode> unsent, KeyColumns readable) {
        KeyColumns origin = new KeyColumns(through, junction.toOrigin().columns());
        Set<List<String>> replacing = groups.stream()
                .filter(group -> group.mode() == NestedRows.Mode.REPLACE)
                .map(group -> origin.of(NestedWrites.reference(
                        junction.toOrigin(), group.parent().stored())))
                .collect(toSet());
        List<ObjectNode> candidates = unsent.stream()
                .filter(row -> replacing.contains(origin.of(row)))
                .toList();
        Set<List<String>> visible = context.lockByKey(
                        readable,
                        Action.READ,
                        candidates.stream().map(this::targetOf).toList())
                .keySet();
        candidates.stream()
                .filter(row -> visible.contains(targetKey.of(targetOf(row))))
                .forEach(row -> links.deletes.add(
                        PendingRow.of(Action.DELETE, link.target().name(), Json.object(), row)));
    }

    private ObjectNode targetOf(ObjectNode stored) {
        ObjectNode target = Json.object();
        IntStream.range(0, targetKey.columns().size())
                .forEach(i -> target.set(
                        targetKey.columns().get(i),
                        stored.path(junction.toTarget().columns().get(i))));
        return target;
    }
}
