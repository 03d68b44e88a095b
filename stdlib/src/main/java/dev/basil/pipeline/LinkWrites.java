package dev.basil.pipeline;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.catalog.Relationship;
import dev.basil.model.Table;
import dev.basil.plan.Link;
import dev.basil.query.Condition;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Writes a many-to-many relation. Its rows name what to link, and removing one only unlinks it. */
final class LinkWrites {
    private final Pipeline pipeline;
    private final Link link;
    private final Relationship.Junction junction;
    private final boolean fromText;
    private final Table through;
    private final Keys targetKey;
    private final Keys pair;
    private final RelatedChanges targets = new RelatedChanges();
    private final RelatedChanges links = new RelatedChanges();

    /** A parent and a target, which may still have to be inserted. */
    private record Wanted(Family family, Family.Member member, Supplier<JsonNode> target) {}

    LinkWrites(Pipeline pipeline, Link link, Relationship.Junction junction, boolean fromText) {
        this.pipeline = pipeline;
        this.link = link;
        this.junction = junction;
        this.fromText = fromText;
        this.through = pipeline.model().find(junction.table()).orElseThrow();
        this.targetKey = new Keys(link.target(), junction.toTarget().targetColumns());
        this.pair = new Keys(
                through,
                Stream.concat(junction.toOrigin().columns().stream(), junction.toTarget().columns().stream())
                        .distinct()
                        .toList());
    }

    void write(List<Family> families) {
        Keys readable = new Keys(link.reach(pipeline.viewer(), Action.READ), targetKey.columns());
        List<Wanted> wanted = findTargets(families, readable);
        targets.apply(pipeline, action -> link.reach(pipeline.viewer(), action), fromText);
        Map<List<String>, ObjectNode> unsent = storedLinks(families.stream()
                .filter(family -> family.parent().action != Action.CREATE)
                .toList());
        Set<List<String>> seen = new HashSet<>();
        for (Wanted one : wanted) {
            ObjectNode row = NestedWrites.reference(
                            junction.toOrigin(), one.family().parent().stored())
                    .setAll(NestedWrites.reference(
                            junction.toTarget(), one.target().get()));
            ObjectNode known = unsent.remove(pair.of(row));
            if (seen.add(pair.of(row)) && known == null && !one.member().removed()) {
                links.inserts.add(new Draft(Action.CREATE, one.member().path(), row));
            } else if (known != null && one.member().removed() && one.family().mode() != Family.Mode.APPEND) {
                links.deletes.add(Draft.of(Action.DELETE, one.member().path(), row, known));
            }
        }
        unlinkUnsent(families, List.copyOf(unsent.values()), readable);
        links.apply(pipeline, action -> pipeline.links().through(junction, action), false);
    }

    private List<Wanted> findTargets(List<Family> families, Keys readable) {
        Map<List<String>, ObjectNode> stored = pipeline.lockByKey(
                readable,
                Action.READ,
                families.stream()
                        .flatMap(family -> family.members().stream())
                        .map(this::rowOf)
                        .filter(targetKey::areValidIn)
                        .toList());
        List<Wanted> wanted = new ArrayList<>();
        for (Family family : families) {
            for (Family.Member member : family.members()) {
                JsonNode row = rowOf(member);
                ObjectNode known = targetKey.areValidIn(row) ? stored.get(targetKey.of(row)) : null;
                if (known == null && (targetKey.areIn(row) || member.removed())) {
                    throw NestedWrites.conflict(member.path(), "refers to a row that does not exist");
                }
                if (known == null) {
                    Draft created = new Draft(Action.CREATE, member.path(), row);
                    targets.inserts.add(created);
                    wanted.add(new Wanted(family, member, created::stored));
                    continue;
                }
                if (family.mode() != Family.Mode.APPEND && !member.removed()) {
                    targets.update(new Family.Member(member.path(), row, false), known, targetKey.columns());
                }
                wanted.add(new Wanted(family, member, () -> known));
            }
        }
        return wanted;
    }

    /** A bare id stands for a row with that key. */
    private JsonNode rowOf(Family.Member member) {
        return member.row().isValueNode()
                        && !member.row().isNull()
                        && targetKey.columns().size() == 1
                ? Json.object().set(targetKey.columns().get(0), member.row())
                : member.row();
    }

    private Map<List<String>, ObjectNode> storedLinks(List<Family> families) {
        Map<List<String>, ObjectNode> stored = new LinkedHashMap<>();
        for (List<Family> batch : Keys.batches(families, Keys.ROWS_PER_LOOK_UP)) {
            Condition theirs = new Keys(through, junction.toOrigin().columns())
                    .matching(batch.stream()
                            .map(family -> NestedWrites.reference(
                                    junction.toOrigin(), family.parent().stored()))
                            .toList());
            pipeline.lock(through, Action.READ, theirs).forEach(row -> stored.put(pair.of(row), row));
        }
        return stored;
    }

    /** A link to a row that the viewer cannot see does not exist for them, so it stays. */
    private void unlinkUnsent(List<Family> families, List<ObjectNode> unsent, Keys readable) {
        Keys origin = new Keys(through, junction.toOrigin().columns());
        Set<List<String>> replacing = families.stream()
                .filter(family -> family.mode() == Family.Mode.REPLACE)
                .map(family -> origin.of(NestedWrites.reference(
                        junction.toOrigin(), family.parent().stored())))
                .collect(toSet());
        List<ObjectNode> candidates = unsent.stream()
                .filter(row -> replacing.contains(origin.of(row)))
                .toList();
        Set<List<String>> visible = pipeline.lockByKey(
                        readable,
                        Action.READ,
                        candidates.stream().map(this::targetOf).toList())
                .keySet();
        candidates.stream()
                .filter(row -> visible.contains(targetKey.of(targetOf(row))))
                .forEach(row ->
                        links.deletes.add(Draft.of(Action.DELETE, link.target().name(), Json.object(), row)));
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
