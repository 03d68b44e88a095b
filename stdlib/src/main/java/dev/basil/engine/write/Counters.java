package dev.basil.engine.write;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Session;
import dev.basil.db.sql.Sql;
import dev.basil.model.KeyColumns;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.query.Aggregate;
import dev.basil.query.Condition;
import dev.basil.query.FieldPath;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.FieldType;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * Gives rows their numbers in {@link FieldType.Counter} fields. The last number under each parent is a row that the
 * write locks, so concurrent writers take turns, a rollback leaves no gap, and a deleted row's number is not given again.
 */
record Counters(WriteContext context, Table table) {
    private static final String TABLE = "_basil_counters";

    /** Returns whether a change to the column moves a row to another parent, where it needs a new number. */
    boolean dependOn(String column) {
        return table.definition().fields().values().stream()
                .anyMatch(field -> field.type() instanceof FieldType.Counter counter
                        && counter.per().contains(column));
    }

    /** Numbers each row that is new or is moving to another parent, unless it was given a number. */
    void assign(List<PendingRow> pendingRows) {
        for (Field field : table.definition().fields().values()) {
            if (field.type() instanceof FieldType.Counter counter) {
                assign(pendingRows, field.name(), new KeyColumns(table, counter.per()));
            }
        }
    }

    private void assign(List<PendingRow> pendingRows, String column, KeyColumns parent) {
        // The parents are sorted, so that two writes lock their counters in the same order.
        Map<String, List<PendingRow>> byParent = new TreeMap<>();
        for (PendingRow pending : pendingRows) {
            ObjectNode previous = pending.previous;
            if (previous == null
                    ? pending.action == Action.CREATE
                    : !parent.of(previous).equals(parent.of(pending.expected()))) {
                byParent.computeIfAbsent(keyOf(parent, pending.expected()), key -> new ArrayList<>())
                        .add(pending);
            } else if (previous != null && !pending.merged.isEmpty()) {
                // An upsert is checked for NOT NULL as if it were a new row.
                pending.values.putIfAbsent(column, previous.path(column));
            }
        }
        byParent.forEach((key, siblings) -> number(siblings, column, parent, key));
    }

    private void number(List<PendingRow> siblings, String column, KeyColumns parent, String key) {
        List<PendingRow> unnumbered = siblings.stream()
                .filter(pending -> !pending.values.hasNonNull(column))
                .toList();
        long highestGiven = siblings.stream()
                .mapToLong(pending -> pending.values.path(column).asLong())
                .max()
                .orElseThrow();
        long last = context.session()
                .asOwner(() -> reserve(
                        column,
                        key,
                        Math.max(
                                highestGiven,
                                highestStored(column, parent, siblings.get(0).expected())),
                        unnumbered.size()));
        long next = last - unnumbered.size() + 1;
        for (PendingRow pending : unnumbered) {
            pending.values.put(column, next++);
            if (!pending.merged.isEmpty()) {
                pending.merged.add(column);
            }
        }
    }

    /** Rows that SQL has written may be ahead of the counter, as are those of a column that has just become one. */
    private long highestStored(String column, KeyColumns parent, ObjectNode row) {
        Condition siblings = new Condition.And(parent.columns().stream()
                .map(name -> Condition.equal(name, valueOf(row, name)))
                .toList());
        Selection highest = new Selection.Value("highest", FieldPath.of(column), null, Aggregate.MAX, null);
        return context.reader()
                .readUnhooked(
                        table.includingDeleted().bypassingRules(),
                        Query.ALL.withSelect(List.of(highest)).narrowed(siblings))
                .parsed()
                .get(0)
                .path("highest")
                .asLong();
    }

    /** Takes the next {@code count} numbers, which start above {@code floor}, and returns the last. */
    private long reserve(String column, String key, long floor, long count) {
        Session session = context.session();
        Sql insert = Sql.of(
                "INSERT INTO " + TABLE + " AS counter (table_name, column_name, parent, value) VALUES ({})",
                Sql.list(Stream.of(table.name(), column, key, floor + count).map(Sql::bind)));
        Sql advance = Sql.of(
                "value = CASE WHEN counter.value > {} THEN counter.value ELSE {} END + {}",
                Sql.bind(floor),
                Sql.bind(floor),
                Sql.bind(count));
        Sql upsert = session.database()
                .dialect()
                .insertOrUpdate(insert, List.of("table_name", "column_name", "parent"), advance, Sql.EMPTY);
        List<Long> last = new ArrayList<>();
        session.execute(Sql.of("{} RETURNING value", upsert), row -> last.add(Long.valueOf(row.getString(1))));
        return last.get(0);
    }

    private static String keyOf(KeyColumns parent, ObjectNode row) {
        return parent.columns().stream()
                .map(name -> valueOf(row, name).isNull()
                        ? "null"
                        : new KeyColumns(parent.table(), List.of(name)).of(row).get(0))
                .collect(joining(",", "[", "]"));
    }

    private static JsonNode valueOf(ObjectNode row, String column) {
        return row.has(column) ? row.path(column) : NullNode.getInstance();
    }
}
