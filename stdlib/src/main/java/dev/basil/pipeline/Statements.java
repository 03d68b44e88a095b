package dev.basil.pipeline;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.groupingBy;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.catalog.Column;
import dev.basil.catalog.QualifiedName;
import dev.basil.catalog.Relation;
import dev.basil.catalog.Relationship;
import dev.basil.database.Changes;
import dev.basil.database.ResultBudget;
import dev.basil.database.Violations;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.model.Table;
import dev.basil.plan.Viewer;
import dev.basil.plan.WritePlan;
import dev.basil.plan.WritePlanner;
import dev.basil.query.Condition;
import dev.basil.schema.FieldType;
import dev.basil.schema.IdFormat;
import dev.basil.sql.Writes;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.ToLongFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Runs the statements that change one table, many rows to each, and says which row it was when one fails. */
final class Statements {
    /** Keeps a statement within both databases' limits on parameters. */
    private static final int VALUES_PER_STATEMENT = 5_000;

    /** Close to all that PostgreSQL takes, since a statement trigger should see a request's rows together. */
    private static final int VALUES_PER_RAW_STATEMENT = 65_000;

    private final Pipeline pipeline;
    private final Table table;
    private final List<Column> returning;
    private final ResultBudget budget = new ResultBudget();

    /** Each draft is given the {@code returning} columns of its row. */
    Statements(Pipeline pipeline, Table table, List<Column> returning) {
        this.pipeline = pipeline;
        this.table = table;
        this.returning = returning;
    }

    /** Gives the number of rows written. With a {@code conflict} key, a stored row is merged into or left alone. */
    long insert(List<Draft> drafts, @Nullable Keys conflict, boolean merge) {
        List<String> key = conflict == null ? List.of() : conflict.columns();
        // A draft that the rules judged as a new row must not change a stored one.
        boolean ruled = pipeline.rights(table).bind(Action.UPDATE);
        Predicate<Draft> onlyNew = draft -> merge && ruled && draft.action == Action.CREATE;
        Function<Draft, List<String>> merged = draft -> merge && !onlyNew.test(draft)
                ? Stream.concat(key.stream(), draft.merged.stream()).distinct().toList()
                : List.of();
        long written = inBatches(drafts, merged, batch -> {
            List<byte[]> rows = new ArrayList<>();
            long count = run(
                    planner()
                            .insert(
                                    batch.stream().map(draft -> draft.values).toList(),
                                    onlyNew.test(batch.get(0)) ? List.of() : key,
                                    merged.apply(batch.get(0))),
                    rows::add);
            if (table.relation().columns().isEmpty()) {
                batch.forEach(draft -> draft.json = Json.bytes(Json.object()));
            } else if (rows.size() == batch.size()) {
                IntStream.range(0, rows.size()).forEach(i -> batch.get(i).json = rows.get(i));
            } else if (!rows.isEmpty()) {
                assignSome(batch, rows, conflict);
            }
            return count;
        });
        table.definition()
                .key()
                .filter(field -> field.type().equals(new FieldType.Id(IdFormat.SERIAL)))
                .ifPresent(field -> skipPast(field.name(), drafts));
        return written;
    }

    /** Writes each draft's values to the row that it was made from. */
    void update(List<Draft> drafts) {
        Keys keys = Keys.primary(table);
        List<Draft> changing = new ArrayList<>();
        for (Draft draft : drafts) {
            draft.json = Json.bytes(requireNonNull(draft.previous));
            if (!draft.values.isEmpty() || !draft.defaulted.isEmpty()) {
                changing.add(draft);
            }
        }
        // A batch travels as rows of the table, which a value in a domain's own representation does not fit.
        Function<Draft, List<?>> shape = draft -> new Keys(table, Json.keys(draft.values)).areRepresented()
                ? List.of(draft)
                : List.of(Set.copyOf(Json.keys(draft.values)), draft.defaulted);
        inBatches(changing, shape, batch -> {
            Map<List<String>, Draft> byKey = batch.stream()
                    .collect(toMap(
                            draft -> keys.of(requireNonNull(draft.previous)), draft -> draft, (first, last) -> last));
            return run(
                    planner().updateEach(batch.stream().map(this::keyed).toList(), batch.get(0).defaulted),
                    row -> Optional.ofNullable(byKey.get(keys.of(Json.parse(row))))
                            .ifPresent(draft -> draft.json = row));
        });
    }

    long delete(Condition where, Consumer<byte[]> rows) {
        try {
            return run(planner().delete(where), rows);
        } catch (Failure failure) {
            // SQLite says only that some key failed.
            throw ErrorCode.FOREIGN_KEY_VIOLATION.matches(failure)
                            && !pipeline.session().errorsAbortTransaction()
                    ? Violations.referredTo(table.name())
                    : failure;
        }
    }

    WritePlanner planner() {
        return new WritePlanner(pipeline.planner(), table, returning);
    }

    long run(WritePlan plan, Consumer<byte[]> rows) {
        note(
                table.qualifiedName(),
                plan instanceof WritePlan.Insert insert && insert.conflict() == null,
                new HashSet<>());
        Supplier<Long> statement = () -> pipeline.session()
                .execute(new Writes(pipeline.session().database().dialect()).of(plan), row -> {
                    byte[] json = row.getBytes(1);
                    budget.spend(json.length);
                    rows.accept(json);
                });
        try {
            // After a clash, the deleted rows are looked through.
            return table.deletion() == null
                    ? statement.get()
                    : pipeline.session().guarded(statement);
        } catch (Failure failure) {
            // PostgreSQL would show the whole row or key, with columns that the site or its field rules do not.
            boolean hides = failure.code().startsWith("23")
                    && !table.relation().columnNames().stream().allMatch(pipeline.rights(table)::shows);
            throw hides || (!isRaw() && failure.details().asText().startsWith("Failing row"))
                    ? failure.withDetails(NullNode.getInstance())
                    : failure;
        }
    }

    private ObjectNode keyed(Draft draft) {
        ObjectNode row = Json.object().setAll(draft.values);
        table.key()
                .forEach(
                        column -> row.set(column, requireNonNull(draft.previous).path(column)));
        return row;
    }

    /** Some rows were skipped, so positions no longer tell which draft a row belongs to. Keys do, where there are any. */
    private static void assignSome(List<Draft> batch, List<byte[]> rows, @Nullable Keys conflict) {
        Iterator<Draft> drafts = batch.iterator();
        int spare = batch.size() - rows.size();
        for (byte[] row : rows) {
            Draft draft = drafts.next();
            JsonNode stored = Json.parse(row);
            while (spare > 0
                    && conflict != null
                    && conflict.areIn(draft.values)
                    && conflict.areIn(stored)
                    && !conflict.of(stored).equals(conflict.of(draft.values))) {
                draft = drafts.next();
                spare--;
            }
            draft.json = row;
        }
    }

    private void skipPast(String column, List<Draft> drafts) {
        drafts.stream()
                .filter(draft -> draft.values.has(column))
                .map(draft -> draft.values.path(column).asLong())
                .max(Long::compare)
                .flatMap(largest ->
                        pipeline.session().database().dialect().skipPast(table.qualifiedName(), column, largest))
                .ifPresent(pipeline.session()::execute);
    }

    /** Rows of the same shape share a statement. */
    private long inBatches(
            List<Draft> drafts, Function<Draft, ? extends List<?>> shape, ToLongFunction<List<Draft>> statement) {
        int columns = isRaw()
                ? drafts.stream()
                        .mapToInt(draft -> draft.values.size() + table.key().size())
                        .max()
                        .orElse(0)
                : table.relation().columns().size();
        int size = Math.max(1, (isRaw() ? VALUES_PER_RAW_STATEMENT : VALUES_PER_STATEMENT) / Math.max(1, columns));
        return drafts.stream().collect(groupingBy(shape, LinkedHashMap::new, Collectors.toList())).values().stream()
                .flatMap(alike -> Keys.batches(alike, size).stream())
                .mapToLong(batch -> isRaw() ? statement.applyAsLong(batch) : locating(batch, statement))
                .sum();
    }

    /** A batch that the database refuses is halved until one row is left. */
    private long locating(List<Draft> batch, ToLongFunction<List<Draft>> statement) {
        try {
            return batch.size() == 1
                    ? statement.applyAsLong(batch)
                    : pipeline.session().atomically(() -> statement.applyAsLong(batch));
        } catch (Failure failure) {
            if (!failure.code().matches("2[23].*|P0001")) {
                throw failure;
            }
            if (batch.size() == 1) {
                throw new Blame(pipeline, table, batch.get(0)).explain(failure);
            }
            locating(batch.subList(0, batch.size() / 2), statement);
            locating(batch.subList(batch.size() / 2, batch.size()), statement);
            throw failure;
        }
    }

    private boolean isRaw() {
        return pipeline.viewer().reach() == Viewer.Reach.SCHEMA;
    }

    /** Records the tables that a statement can change: its own, and those that foreign keys and triggers carry it to. */
    private void note(QualifiedName written, boolean onlyAdds, Set<QualifiedName> seen) {
        Changes changes = pipeline.session().changes();
        Relation relation = pipeline.model().catalog().relation(written);
        changes.add(written);
        if (relation.triggers() || relation.view()) {
            changes.add(Changes.Topic.ANY_TABLE);
        } else if (!onlyAdds && seen.add(written)) {
            for (Relationship relationship : pipeline.model().catalog().relationshipsOf(written)) {
                if (relationship instanceof Relationship.Direct direct
                        && !direct.forwards()
                        && !pipeline.model().catalog().relation(direct.target()).view()) {
                    note(direct.target(), false, seen);
                }
            }
        }
    }
}
