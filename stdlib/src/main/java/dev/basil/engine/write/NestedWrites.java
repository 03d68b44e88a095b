package dev.basil.engine.write;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.model.Table;
import dev.basil.plan.Link;
import dev.basil.schema.catalog.ForeignKey;
import dev.basil.schema.catalog.Relationship;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Writes the rows nested under relation keys in the input. Each relation is written for all parents together. */
final class NestedWrites {
    private NestedWrites() {}

    static void write(WriteContext context, Table table, List<PendingRow> parents, boolean fromText) {
        for (String relation : parents.stream()
                .flatMap(parent -> parent.related.keySet().stream())
                .distinct()
                .toList()) {
            Link link = context.links().named(table, relation, null);
            List<PendingRow> having = parents.stream()
                    .filter(parent -> parent.related.containsKey(relation))
                    .toList();
            Supplier<List<NestedRows>> groups = () -> having.stream()
                    .map(parent -> NestedRows.read(
                            parent, relation, link.relationship().toOne()))
                    .toList();
            if (link.relationship() instanceof Relationship.Junction junction) {
                new LinkWrites(context, link, junction, fromText).write(groups.get());
            } else if (link.relationship() instanceof Relationship.Direct direct && !direct.forwards()) {
                new ChildWrites(context, link, direct.key(), fromText).write(groups.get());
            } else {
                throw NestedRows.invalid(
                        having.get(0).at(relation),
                        FieldError.Code.READ_ONLY,
                        "is not a list of children, so it cannot be written here; set its key instead");
            }
        }
    }

    /** Returns an object in which the foreign key's columns have the values that refer to {@code target}. */
    static ObjectNode reference(ForeignKey key, JsonNode target) {
        ObjectNode reference = Json.object();
        IntStream.range(0, key.columns().size())
                .forEach(i -> reference.set(
                        key.columns().get(i), target.path(key.targetColumns().get(i))));
        return reference;
    }

    static Failure conflict(String path, String message) {
        return ErrorCode.FOREIGN_KEY_VIOLATION
                .failure(path + " " + message)
                .withErrors(List.of(FieldError.of(path, FieldError.Code.REFERENCE, message)));
    }
}
