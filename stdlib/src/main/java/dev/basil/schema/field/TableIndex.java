package dev.basil.schema.field;

import dev.basil.schema.catalog.Relation;
import java.util.List;
import java.util.Optional;

/** An index that a table's declaration asks for. The database's own are {@link dev.basil.schema.catalog.Relation.Index}. */
public record TableIndex(List<String> columns, boolean unique) {
    /** Returns what the stored index would be declared as. */
    public static TableIndex of(Relation.Index stored) {
        return new TableIndex(stored.columns(), stored.unique());
    }

    /** Returns the index that the field's own options ask for, if any. */
    public static Optional<TableIndex> of(Field field) {
        return field.unique() || field.index() || field.type() instanceof FieldType.Ref
                ? Optional.of(new TableIndex(List.of(field.name()), field.unique()))
                : Optional.empty();
    }

    /** Returns a phrase such as "a unique index on tickets (org_id, number)". */
    public String describe(String table) {
        return (unique ? "a unique index on " : "an index on ")
                + table
                + (columns.size() == 1 ? "." + columns.get(0) : " (" + String.join(", ", columns) + ")");
    }
}
