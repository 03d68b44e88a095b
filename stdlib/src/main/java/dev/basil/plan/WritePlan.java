package dev.basil.plan;

import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.Relation;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One INSERT, UPDATE or DELETE. It gives back the {@link #returning} columns of each row that it touched. */
public sealed interface WritePlan {
    Relation relation();

    String alias();

    List<Column> returning();

    /** A column that a row has no value for takes its default. */
    record Insert(
            Relation relation,
            String alias,
            List<Column> columns,
            List<Map<String, Expression>> rows,
            @Nullable Conflict conflict,
            List<Column> returning)
            implements WritePlan {}

    /** With {@code from}, each row takes its values from the given row that has its key. */
    record Update(
            Relation relation,
            String alias,
            Map<String, Expression> values,
            Source.@Nullable Given from,
            Filter where,
            List<Column> returning)
            implements WritePlan {
        public static final String FROM_ALIAS = "changed";
    }

    record Delete(Relation relation, String alias, Filter where, List<Column> returning) implements WritePlan {}

    /** A stored row with the same {@code key} takes the new row's {@code merged} columns; with none, it stays as it is. */
    record Conflict(List<String> key, List<String> merged, Filter allowed) {}
}
