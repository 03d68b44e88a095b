package dev.basil.plan;

import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.Relation;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One INSERT, UPDATE or DELETE. It returns the {@link #returning} columns of each affected row. */
public sealed interface WritePlan {
    Relation relation();

    String alias();

    List<Column> returning();

    /** An INSERT. Where a row has no value for a column, the column takes its default. */
    record Insert(
            Relation relation,
            String alias,
            List<Column> columns,
            List<Map<String, Expression>> rows,
            @Nullable Conflict conflict,
            List<Column> returning)
            implements WritePlan {}

    /** An UPDATE. If {@code from} is set, each stored row takes its values from the row there that has the same key. */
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

    /**
     * An ON CONFLICT clause. A stored row with the same {@code key} takes the new row's {@code merged} columns, or is
     * left unchanged if there are none.
     */
    record Conflict(List<String> key, List<String> merged, Filter allowed) {}
}
