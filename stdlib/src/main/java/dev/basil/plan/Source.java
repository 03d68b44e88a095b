package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.catalog.Column;
import dev.basil.catalog.Relation;
import dev.basil.catalog.Routine;
import java.util.List;
import java.util.Map;

/** Where a plan's rows come from. */
public sealed interface Source {
    record Stored(Relation relation) implements Source {}

    /** The result of a computed relationship for a row. */
    record Related(Routine routine, Expression.Row row) implements Source {}

    /** Rows of a write, with these of the relation's columns. When {@code ordered}, their sequence means something. */
    record Given(Relation relation, List<Column> columns, List<? extends JsonNode> rows, boolean ordered)
            implements Source {}

    /** What a function returns. It runs once, however often the statement reads the result. */
    record Called(Routine routine, Map<Routine.Parameter, Expression> arguments) implements Source {
        /** The column that holds the result of a function that returns no rows. */
        public static final String SCALAR = "pgrst_scalar";
    }
}
