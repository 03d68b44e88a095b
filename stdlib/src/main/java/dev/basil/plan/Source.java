package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.model.Document;
import dev.basil.model.Table;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.Routine;
import java.util.List;
import java.util.Map;

/** Where a plan's rows come from. */
public sealed interface Source {
    record Stored(Relation relation) implements Source {}

    /** A view with a JSON document in one column, whose fields are exposed as further {@code columns}. */
    record Unpacked(QualifiedName view, String document, List<Column> columns) implements Source {}

    /** The object in a field of a document or, if {@code many} is true, the array of objects there. */
    record Part(Expression json, boolean many, List<Column> columns) implements Source {}

    /** Returns the source of a table's own rows. */
    static Source of(Table table) {
        Document document = table.options().document();
        return document == null
                ? new Stored(table.relation())
                : new Unpacked(
                        table.qualifiedName(),
                        document.column(),
                        table.relation().columns());
    }

    /** The result of a computed relationship for a row. */
    record Related(Routine routine, Expression.Row row) implements Source {}

    /**
     * Rows supplied as values, such as those of a write, with the listed columns of the relation. If {@code ordered} is
     * true, their order is preserved.
     */
    record Given(Relation relation, List<Column> columns, List<? extends JsonNode> rows, boolean ordered)
            implements Source {}

    /** The result of a function call. The function runs once, however often the statement reads the result. */
    record Called(Routine routine, Map<Routine.Parameter, Expression> arguments) implements Source {
        /** The name of the result column of a function that returns scalars instead of rows. */
        public static final String SCALAR = "pgrst_scalar";
    }
}
