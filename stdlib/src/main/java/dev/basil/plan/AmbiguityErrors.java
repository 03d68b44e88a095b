package dev.basil.plan;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.model.Table;
import dev.basil.schema.catalog.Relationship;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.Comparator;
import java.util.List;

/** Builds the error for a name that matches several relationships, listing each with the hint that selects it. */
final class AmbiguityErrors {
    private AmbiguityErrors() {}

    static Failure of(Table origin, String name, List<Relationship> candidates) {
        List<Relationship> sorted = candidates.stream()
                .sorted(Comparator.comparing(AmbiguityErrors::rank).thenComparing(AmbiguityErrors::hint))
                .toList();
        ArrayNode details = Json.array();
        for (Relationship relationship : sorted) {
            details.addObject()
                    .put("cardinality", cardinality(relationship))
                    .put(
                            "embedding",
                            origin.name() + " with " + relationship.target().name())
                    .put("relationship", describe(relationship));
        }
        String choices = sorted.stream()
                .map(relationship -> "'" + relationship.target().name() + "!" + choice(relationship) + "'")
                .collect(joining(", "));
        return ErrorCode.AMBIGUOUS_RELATIONSHIP
                .failure("Could not embed because more than one relationship was found for '" + origin.name()
                        + "' and '" + name + "'")
                .withDetails(details)
                .withHint("Try changing '" + name + "' to one of the following: " + choices
                        + ". Find the desired relationship in the 'details' key.");
    }

    private static int rank(Relationship relationship) {
        return List.of("one-to-many", "many-to-one", "one-to-one", "many-to-many")
                .indexOf(cardinality(relationship));
    }

    private static String cardinality(Relationship relationship) {
        if (!(relationship instanceof Relationship.Direct direct)) {
            return relationship.toOne() ? "many-to-one" : "many-to-many";
        }
        if (direct.unique()) {
            return "one-to-one";
        }
        return direct.forwards() ? "many-to-one" : "one-to-many";
    }

    /** Both directions of a self-reference go through one junction, so only the column tells them apart. */
    private static String choice(Relationship relationship) {
        return relationship instanceof Relationship.Junction junction
                        && junction.isSelfReference()
                        && junction.toTarget().columns().size() == 1
                ? junction.toTarget().columns().get(0)
                : hint(relationship);
    }

    private static String hint(Relationship relationship) {
        if (relationship instanceof Relationship.Direct direct) {
            return direct.key().name();
        }
        return relationship instanceof Relationship.Junction junction
                ? junction.table().name()
                : relationship.target().name();
    }

    private static String describe(Relationship relationship) {
        if (relationship instanceof Relationship.Direct direct) {
            return hint(direct) + " using " + columns(direct.origin().name(), direct.originColumns()) + " and "
                    + columns(direct.target().name(), direct.targetColumns());
        }
        if (relationship instanceof Relationship.Junction junction) {
            return hint(junction) + " using "
                    + columns(junction.toOrigin().name(), junction.toOrigin().columns()) + " and "
                    + columns(junction.toTarget().name(), junction.toTarget().columns());
        }
        return hint(relationship);
    }

    private static String columns(String owner, List<String> columns) {
        return owner + "(" + String.join(", ", columns) + ")";
    }
}
