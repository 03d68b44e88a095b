package dev.basil.pipeline;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.catalog.ForeignKey;
import dev.basil.catalog.Relationship;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.error.FieldError;
import dev.basil.model.Table;
import dev.basil.plan.Link;
import dev.basil.text.Json;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Writes what rows hold under their relation keys. The children of all parents go together, relation by relation. */
final class NestedWrites {
    private NestedWrites() {}

    static void write(Pipeline pipeline, Table table, List<Draft> parents, boolean fromText) {
        for (String relation : parents.stream()
                .flatMap(parent -> parent.related.keySet().stream())
                .distinct()
                .toList()) {
            Link link = pipeline.links().named(table, relation, null);
            List<Draft> having = parents.stream()
                    .filter(parent -> parent.related.containsKey(relation))
                    .toList();
            Supplier<List<Family>> families = () -> having.stream()
                    .map(parent ->
                            Family.read(parent, relation, link.relationship().toOne()))
                    .toList();
            if (link.relationship() instanceof Relationship.Junction junction) {
                new LinkWrites(pipeline, link, junction, fromText).write(families.get());
            } else if (link.relationship() instanceof Relationship.Direct direct && !direct.forwards()) {
                new ChildWrites(pipeline, link, direct.key(), fromText).write(families.get());
            } else {
                throw Family.invalid(
                        having.get(0).at(relation),
                        FieldError.Code.READ_ONLY,
                        "is not a list of children, so it cannot be written here; set its key instead");
            }
        }
    }

    /** The foreign key's columns, with the values that point at this row. */
    static ObjectNode reference(ForeignKey key, JsonNode target) {
        ObjectNode reference = Json.object();
        IntStream.range(0, key.columns().size())
                .forEach(i -> reference.set(
                        key.columns().get(i), target.path(key.targetColumns().get(i))));
        return reference;
    }

    static Failure conflict(String path, String complaint) {
        return ErrorCode.FOREIGN_KEY_VIOLATION
                .failure(path + " " + complaint)
                .withErrors(List.of(FieldError.of(path, FieldError.Code.REFERENCE, complaint)));
    }
}
