package dev.basil.ops.transfer;

import dev.basil.db.Session;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.ForeignKey;
import dev.basil.schema.catalog.Relation;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Diagnoses the constraint failures of an import. {@code keys} are the table's foreign keys. */
record ImportConstraints(Session session, Relation table, List<ForeignKey> keys) {
    private static final String KEY_IS_ALWAYS_GENERATED = "428C9";
    private static final int SOUGHT_VALUES = 1000;

    /** Whether the import could succeed with {@link dev.basil.db.BulkLoader#withRelaxedConstraints}. */
    boolean mayPassIfRelaxed(Failure failure) {
        return failure.code().equals(KEY_IS_ALWAYS_GENERATED)
                || (ErrorCode.FOREIGN_KEY_VIOLATION.matches(failure)
                        && keys.stream().anyMatch(key -> key.target().equals(table.name())));
    }

    /** Returns, for each violated foreign key, some of the values that refer to no row. */
    Map<ForeignKey, Set<List<String>>> dangling() {
        Map<ForeignKey, Set<List<String>>> found = new LinkedHashMap<>();
        for (ForeignKey key : keys) {
            List<Sql> own = key.columns().stream()
                    .map(column -> Sql.of("c.{}", Sql.name(column)))
                    .toList();
            Sql query = Sql.of(
                    "SELECT {} FROM {} c WHERE {} IS NOT NULL AND NOT EXISTS (SELECT 1 FROM {} p WHERE ({}) = ({})) LIMIT "
                            + SOUGHT_VALUES,
                    Sql.list(own.stream()),
                    dialect().table(table.name()),
                    Sql.join(" IS NOT NULL AND ", own),
                    dialect().table(key.target()),
                    Sql.list(key.targetColumns().stream().map(column -> Sql.of("p.{}", Sql.name(column)))),
                    Sql.list(own.stream()));
            session.query(query, row -> {
                List<String> values = new ArrayList<>();
                for (int i = 1; i <= own.size(); i++) {
                    values.add(row.getString(i));
                }
                found.computeIfAbsent(key, first -> new HashSet<>()).add(values);
            });
        }
        return found;
    }

    private Dialect dialect() {
        return session.database().dialect();
    }
}
