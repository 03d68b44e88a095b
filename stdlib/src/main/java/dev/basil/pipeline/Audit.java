package dev.basil.pipeline;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.access.Caller;
import dev.basil.access.FieldRule;
import dev.basil.catalog.Column;
import dev.basil.catalog.Timestamps;
import dev.basil.model.Lens;
import dev.basil.model.Table;
import dev.basil.query.Condition;
import dev.basil.schema.IdFormat;
import dev.basil.sql.Sql;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Records who changed which fields of a row, and from what to what, in the transaction that changed them. */
public final class Audit {
    public static final String TABLE = "_basil_audit";

    private static final int ROWS_PER_STATEMENT = 500;

    private Audit() {}

    static void record(Pipeline pipeline, Table table, List<Draft> drafts) {
        Caller caller = pipeline.viewer().caller();
        String now = Timestamps.now();
        List<Sql> entries = new ArrayList<>();
        for (Draft draft : drafts) {
            ObjectNode changes = changes(table, draft);
            if (!changes.isEmpty()) {
                boolean restores = table.lens().deleted() == Lens.Deleted.ONLY
                        && draft.action == Action.UPDATE
                        && changes.has(String.valueOf(table.options().softDelete()));
                Stream<@Nullable String> values = Stream.of(
                        IdFormat.ULID.next(),
                        table.name(),
                        Keys.primary(table).text(draft.stored()),
                        restores ? "restore" : draft.action.word(),
                        caller.id(),
                        caller.role(),
                        now,
                        changes.toString());
                entries.add(Sql.of("({})", Sql.list(values.map(Sql::bind))));
            }
        }
        for (List<Sql> batch : Keys.batches(entries, ROWS_PER_STATEMENT)) {
            Sql insert = Sql.of(
                    "INSERT INTO " + TABLE + " (id, table_name, row_id, action, user_id, role, at, changes) VALUES {}",
                    Sql.join(", ", batch));
            pipeline.session().asOwner(() -> pipeline.session().execute(insert));
        }
    }

    private static ObjectNode changes(Table table, Draft draft) {
        ObjectNode changes = Json.object();
        for (Column column : table.relation().columns()) {
            JsonNode from = draft.previous == null || !draft.previous.has(column.name())
                    ? NullNode.getInstance()
                    : draft.previous.path(column.name());
            JsonNode to = draft.action == Action.DELETE
                    ? NullNode.getInstance()
                    : draft.stored().path(column.name());
            FieldRule rule = table.options().readRules().get(column.name());
            if (Keys.same(from, to, column.type())) {
                continue;
            }
            if (rule != null && rule.condition().equals(Condition.never())) {
                changes.putObject(column.name()).put("hidden", true);
            } else {
                changes.putObject(column.name()).<ObjectNode>set("from", from).set("to", to);
            }
        }
        return changes;
    }
}
