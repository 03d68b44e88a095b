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

    /** A view, with the fields of the document in one of its columns as further {@code columns}. */
    record Unpacked(QualifiedName view, String document, List<Column> columns) implements Source {}

    /** The object, or with {@code many} the objects, in a field of a document. */
    record Part(Expression json, boolean many, List<Column> columns) implements Source {}

    /** Where a table's own rows are. */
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

    /** Rows of a write, with these of the relation's columns. When {@code ordered}, their sequence means something. */
    record Given(Relation relation, List<Column> columns, List<? extends JsonNode> rows, boolean ordered)
            implements Source {}

    /** What a function returns. It runs once, however often the statement reads the result. */
    record Called(Routine routine, Map<Routine.Parameter, Expression> arguments) implements Source {
        /** The column that holds the result of a function that returns no rows. */
        public static final String SCALAR = "pgrst_scalar";
    }
}
