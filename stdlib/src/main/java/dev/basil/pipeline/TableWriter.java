package dev.basil.pipeline;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.catalog.Column;
import dev.basil.database.Changes;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.model.Hook;
import dev.basil.model.Table;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Carries rows of one table through a write, within a transaction that is already open. */
final class TableWriter {
    private final Pipeline pipeline;
    private final Table table;
    private final boolean fromText;
    private final Intake intake;
    private final Statements statements;
    private final Checks checks;

    TableWriter(Pipeline pipeline, Table table, boolean fromText) {
        this(pipeline, table, fromText, table.relation().columns());
    }

    TableWriter(Pipeline pipeline, Table table, boolean fromText, List<Column> returning) {
        this.pipeline = pipeline;
        this.table = table;
        this.fromText = fromText;
        this.intake = new Intake(pipeline, table, fromText);
        this.statements = new Statements(pipeline, table, returning);
        this.checks = new Checks(pipeline, table);
    }

    /** Gives the number of rows written. */
    long insert(List<Draft> drafts) {
        pipeline.rights(table).require(Action.CREATE);
        drafts.forEach(intake::separated);
        prepare(drafts, true);
        long written = statements.insert(drafts, null, false);
        finish(drafts);
        return written;
    }

    /** Gives the number of rows written. A draft that met a stored row becomes an update. */
    long upsert(List<Draft> drafts, Mutation.Conflict conflict) {
        Keys keys = new Keys(table, conflict.columns().isEmpty() ? table.key() : conflict.columns());
        keys.columns().forEach(table::column);
        keys.columns().stream()
                .filter(column -> !pipeline.rights(table).shows(column))
                .findFirst()
                .ifPresent(column -> {
                    throw ErrorCode.FORBIDDEN.failure(
                            "An upsert cannot look rows up by " + column + ", which you may not read");
                });
        if (keys.columns().isEmpty() && intake.isRaw()) {
            return insert(drafts);
        }
        if (!intake.isRaw() && !table.relation().isUnique(keys.columns())) {
            throw new Failure(
                    400, "42P10", "there is no unique or exclusion constraint matching the ON CONFLICT specification");
        }
        drafts.forEach(intake::separated);
        Conflicts conflicts = new Conflicts(pipeline, keys, conflict.merge());
        List<Draft> wanted = new ArrayList<>(conflicts.resolve(drafts, intake.isRaw()));
        wanted.stream().map(draft -> draft.action).distinct().forEach(pipeline.rights(table)::require);
        long updated = conflict.partial() ? updatePartialRows(wanted) : 0;
        for (Draft draft : wanted) {
            if (intake.isRaw()) {
                draft.merged.addAll(conflict.reset());
            } else if (draft.action == Action.UPDATE) {
                intake.reset(draft, conflict.reset());
                draft.merged.addAll(draft.defaulted);
            }
        }
        prepare(wanted, true);
        conflicts.pin(wanted);
        if (!intake.isRaw()) {
            wanted.forEach(draft -> draft.merged.removeAll(table.key()));
        }
        long written = statements.insert(wanted, keys, conflict.merge());
        if (conflict.merge() && written < wanted.size() && !intake.isRaw()) {
            throw Checks.refusal(
                    table,
                    wanted.stream()
                            .filter(draft -> draft.json == null)
                            .findFirst()
                            .orElse(wanted.get(0)));
        }
        finish(wanted);
        return written + updated;
    }

    /**
     * Updates the stored rows whose drafts lack a required field, and takes those drafts out of the list. Both databases
     * check NOT NULL before they look for a conflict, so such a draft cannot be written as an upsert.
     */
    private long updatePartialRows(List<Draft> drafts) {
        List<Draft> partial = drafts.stream()
                .filter(draft -> draft.action == Action.UPDATE
                        && table.definition().fields().values().stream()
                                .anyMatch(field -> !field.isOptional() && !draft.given.has(field.name())))
                .toList();
        drafts.removeAll(Set.copyOf(partial));
        update(partial, List.of());
        return partial.size();
    }

    /** Changes rows that {@link Pipeline#lock} has found. */
    void update(List<Draft> drafts, List<String> reset) {
        drafts.forEach(draft -> intake.reset(intake.separated(draft), reset));
        prepare(drafts, false);
        statements.update(drafts);
        finish(drafts);
    }

    /** Brings back softly deleted rows that {@link Pipeline#lock} has found, with the children that went with them. */
    List<Draft> restore(List<ObjectNode> rows) {
        String column = requireNonNull(table.deletion()).name();
        List<Draft> drafts = rows.stream()
                .map(row -> Draft.of(Action.UPDATE, "", Json.object().putNull(column), row))
                .toList();
        drafts.forEach(draft -> draft.supplied.add(column));
        prepare(drafts, false);
        statements.update(drafts);
        Deletion.restoreChildren(pipeline, table, drafts);
        finish(drafts);
        return drafts;
    }

    /** Deletes rows that {@link Pipeline#lock} has found. */
    void delete(List<Draft> drafts, boolean forGood) {
        new Deletion(pipeline).run(table, drafts, forGood);
    }

    void beforeRemoving(List<Draft> drafts) {
        table.hook(Hook.BEFORE_WRITE)
                .ifPresent(key -> pipeline.hook(
                        Hook.BEFORE_WRITE,
                        key,
                        drafts.stream()
                                .map(draft -> draft.describe(draft.expected()))
                                .toList()));
    }

    /** Marks the rows as deleted at a time, or with none removes them for good. */
    void remove(List<Draft> drafts, @Nullable String now) {
        Column deletion = table.deletion();
        if (deletion != null && now != null) {
            drafts.forEach(draft -> intake.stamped(draft.values.put(deletion.name(), now)));
            new Statements(pipeline, table.whole(), table.relation().columns()).update(drafts);
        } else {
            for (List<Draft> batch : Keys.batches(drafts, Keys.ROWS_PER_LOOK_UP)) {
                batch.forEach(draft -> draft.json = Json.bytes(requireNonNull(draft.previous)));
                new Statements(pipeline.unbound(), table.whole(), List.of())
                        .delete(
                                Keys.primary(table)
                                        .matchingStored(batch.stream()
                                                .map(Draft::stored)
                                                .toList()),
                                row -> {});
            }
        }
        announce(drafts);
    }

    /** Changes every matching row with one statement, for a table on which nothing needs the rows as they were. */
    long updateWhere(Mutation.Update update, List<Draft> touched) {
        Draft changes = new Draft(Action.UPDATE, "", update.changes().json());
        intake.reset(changes, update.reset());
        prepare(List.of(changes), false);
        if (changes.values.isEmpty() && changes.defaulted.isEmpty()) {
            return 0;
        }
        long written;
        try {
            written = statements.run(
                    statements.planner().update(update.where(), changes.values, changes.defaulted),
                    row -> touched.add(Draft.returned(Action.UPDATE, row)));
        } catch (Failure failure) {
            throw new Blame(pipeline, table, changes).explain(failure);
        }
        finish(touched);
        return written;
    }

    /** As {@link #updateWhere}, to delete. */
    long deleteWhere(Condition where, List<Draft> touched) {
        return statements.delete(where, row -> touched.add(Draft.returned(Action.DELETE, row)));
    }

    private void prepare(List<Draft> drafts, boolean whole) {
        intake.prepare(drafts, whole);
        checks.beforeWriting(drafts);
        Reference.refuseDeletedParents(pipeline, table, drafts, false);
    }

    /** A row is allowed before its children exist, and judged by the rules after, so that those can speak of them. */
    private void finish(List<Draft> drafts) {
        List<Draft> written =
                drafts.stream().filter(draft -> draft.json != null).toList();
        checks.afterWriting(written);
        NestedWrites.write(pipeline, table, written, fromText);
        checks.rules(written);
        announce(written);
    }

    private void announce(List<Draft> written) {
        if (written.isEmpty() || !table.options().watchesWrites()) {
            return;
        }
        if (table.options().published()) {
            written.forEach(draft -> pipeline.session()
                    .changes()
                    .add(new Changes.Row(
                            table.qualifiedName(),
                            existing(draft.previous),
                            draft.action == Action.DELETE ? null : existing(draft.stored()))));
        }
        if (table.options().audit()) {
            Audit.record(pipeline, table, written);
        }
        List<ObjectNode> changes = written.stream()
                .map(draft -> draft.describe(draft.stored()).put("table", table.name()))
                .toList();
        table.hook(Hook.AFTER_COMMIT)
                .ifPresent(key -> pipeline.session().afterCommit(() -> pipeline.hook(Hook.AFTER_COMMIT, key, changes)));
        table.hook(Hook.AFTER_WRITE).ifPresent(key -> pipeline.hook(Hook.AFTER_WRITE, key, changes));
    }

    private @Nullable ObjectNode existing(@Nullable ObjectNode row) {
        return row == null
                        || (table.deletion() != null
                                && row.hasNonNull(table.deletion().name()))
                ? null
                : row;
    }
}
