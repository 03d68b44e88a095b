package dev.basil.engine.read;

import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.plan.Link;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import dev.basil.query.Window;
import dev.basil.schema.catalog.ForeignKey;
import dev.basil.schema.catalog.Relationship;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Builds the condition for the rows that are related to one row, so that they can be paged like any others. */
public final class RelatedRows {
    private RelatedRows() {}

    /** Returns the condition on the link's target table, or empty if there is no such parent row. */
    public static Optional<Condition> of(RowReader reader, Table table, Condition parent, Link link) {
        if (link.relationship() instanceof Relationship.Direct direct) {
            return keyOf(reader, table, parent, direct.originColumns())
                    .map(key -> matching(direct.targetColumns(), key));
        }
        if (!(link.relationship() instanceof Relationship.Junction junction)) {
            throw ErrorCode.UNSUPPORTED.failure("A computed relationship has no URL of its own; embed it with select");
        }
        Condition scope =
                reader.links().openJunction(junction, Action.READ).visibility().scope();
        ForeignKey toTarget = junction.toTarget();
        Condition joined = matching(
                toTarget.columns(),
                toTarget.targetColumns().stream()
                        .<Operand>map(Operand.Outer::new)
                        .toList());
        return keyOf(reader, table, parent, junction.toOrigin().targetColumns())
                .map(key -> new Condition.Exists(
                        junction.table().toString(),
                        matching(junction.toOrigin().columns(), key).and(joined),
                        scope));
    }

    private static Optional<List<Operand>> keyOf(RowReader reader, Table table, Condition row, List<String> columns) {
        Query query = new Query(
                columns.stream().<Selection>map(Selection.Value::of).toList(), row, List.of(), new Window(0, 1));
        return reader.readUnhooked(table, query)
                .first()
                .map(Json::parse)
                .map(found -> columns.stream()
                        .<Operand>map(column -> new Operand.Data(found.path(column)))
                        .toList());
    }

    private static Condition matching(List<String> columns, List<Operand> values) {
        return new Condition.And(IntStream.range(0, columns.size())
                .mapToObj(i -> Condition.compare(columns.get(i), Operator.EQ, values.get(i)))
                .toList());
    }
}
