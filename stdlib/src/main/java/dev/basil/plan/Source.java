package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.catalog.Column;
import dev.basil.catalog.Relation;
import dev.basil.catalog.Routine;
import java.util.List;

/** Where a plan's rows come from. */
public sealed interface Source {
    record Stored(Relation relation) implements Source {}

    /** The result of a computed relationship for a row. */
    record Related(Routine routine, Expression.Row row) implements Source {}

    /** Rows that a write has just returned, with these of the relation's columns. */
    record Given(Relation relation, List<Column> columns, List<? extends JsonNode> rows) implements Source {}
}
