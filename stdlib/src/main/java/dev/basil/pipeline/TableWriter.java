package dev.basil.pipeline;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.catalog.Timestamps;
import dev.basil.error.Failure;
import dev.basil.error.FieldError;
import dev.basil.model.Table;
import dev.basil.plan.WritePlan;
import dev.basil.plan.WritePlanner;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.Window;
import dev.basil.schema.Field;
import dev.basil.schema.FieldType;
import dev.basil.schema.Validation;
import dev.basil.sql.Writes;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Validates a mutation and carries it out on one table, within a transaction that is already open. */
final class TableWriter {
    /** Keeps a statement within both databases' limits on parameters. */
    private static final int VALUES_PER_STATEMENT = 5_000;

    private final Pipeline pipeline;
    private final Table table;
    private final String now = Timestamps.now();
    private final List<byte[]> touched = new ArrayList<>();

    TableWriter(Pipeline pipeline, Table table) {
        this.pipeline = pipeline;
        this.table = table;
    }

    Written write(Mutation mutation, @Nullable Query returning) {
        if (mutation instanceof Mutation.Insert insert) {
            insert(insert);
        } else if (mutation instanceof Mutation.Update update) {
            update(update);
        } else {
            run(planner().delete(((Mutation.Delete) mutation).where()));
        }
        return new Written(
                touched.size(),
                returning == null
                        ? Page.EMPTY
                        : Page.of(touched, table.relation().columnNames()));
    }

    private void insert(Mutation.Insert insert) {
        JsonNode json = insert.rows().json();
        Validation validation = new Validation(insert.rows().fromText());
        List<ObjectNode> rows = json.isArray()
                ? IntStream.range(0, json.size())
                        .mapToObj(i -> validation.newRow(table.definition(), "[" + i + "]", json.path(i)))
                        .toList()
                : List.of(validation.newRow(table.definition(), "", json));
        validation.finish();
        Mutation.Conflict conflict = insert.conflict();
        List<String> key =
                conflict == null ? List.of() : conflict.columns().isEmpty() ? table.key() : conflict.columns();
        if (conflict != null && !table.relation().isUnique(key)) {
            throw new Failure(
                    400, "42P10", "there is no unique or exclusion constraint matching the ON CONFLICT specification");
        }
        int size = conflict != null
                ? 1
                : Math.max(1, VALUES_PER_STATEMENT / table.relation().columns().size());
        for (int from = 0; from < rows.size(); from += size) {
            List<ObjectNode> batch = rows.subList(from, Math.min(rows.size(), from + size));
            List<String> merged = conflict != null && conflict.merge() ? merged(batch.get(0), key) : List.of();
            run(planner().insert(batch.stream().map(this::completed).toList(), key, merged));
        }
    }

    private void update(Mutation.Update update) {
        Validation validation = new Validation(update.changes().fromText());
        ObjectNode changes =
                validation.changes(table.definition(), "", update.changes().json());
        for (String key : table.key()) {
            JsonNode given = changes.remove(key);
            if (given != null
                    && validation.errors().isEmpty()
                    && exists(update.where().and(new Condition.Not(Condition.equal(key, given))))) {
                validation.reject(key, FieldError.Code.READ_ONLY, "cannot change");
            }
        }
        validation.finish();
        if (stamped(changes).isEmpty()) {
            touched.addAll(
                    pipeline.read(table, Query.ALL.narrowed(update.where())).rows());
        } else {
            run(planner().update(update.where(), changes));
        }
    }

    /** A merge takes what the row gives, and leaves the stored id and the defaults alone. */
    private List<String> merged(ObjectNode row, List<String> key) {
        Stream<String> given = Json.keys(stamped(row.deepCopy())).stream()
                .filter(name -> !table.key().contains(name));
        return Stream.concat(key.stream(), given).distinct().toList();
    }

    private boolean exists(Condition where) {
        return !pipeline.read(table, new Query(List.of(), where, List.of(), new Window(0, 1)))
                .rows()
                .isEmpty();
    }

    private ObjectNode completed(ObjectNode row) {
        for (Field field : table.definition().fields().values()) {
            JsonNode initial = row.has(field.name()) ? null : field.initialValue(now);
            if (initial != null) {
                row.set(field.name(), initial);
            }
        }
        return row;
    }

    private ObjectNode stamped(ObjectNode changes) {
        table.definition().fields().values().stream()
                .filter(field -> field.type().equals(new FieldType.Datetime(FieldType.Datetime.Auto.UPDATE)))
                .forEach(field -> changes.put(field.name(), now));
        return changes;
    }

    private WritePlanner planner() {
        return new WritePlanner(pipeline.planner(), table, table.relation().columns());
    }

    private void run(WritePlan plan) {
        pipeline.session()
                .execute(
                        new Writes(pipeline.session().database().dialect()).of(plan),
                        row -> touched.add(row.getBytes(1)));
    }
}
