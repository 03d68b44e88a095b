package dev.basil.engine.write;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.DatabaseErrors;
import dev.basil.model.KeyColumns;
import dev.basil.model.Model;
import dev.basil.model.RowVisibility;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.query.Condition;
import dev.basil.schema.catalog.ForeignKey;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Adds to a database error the position in the input of the row that caused it. */
record WriteErrorLocator(WriteContext context, Table table, PendingRow pending) {
    Failure explain(Failure failure) {
        boolean unnamed = ErrorCode.FOREIGN_KEY_VIOLATION.matches(failure)
                && failure.errors().isEmpty()
                && !context.session().database().namesViolatedForeignKey();
        Failure named = unnamed ? danglingKey().orElse(failure) : failure;
        if (ErrorCode.UNIQUE_VIOLATION.matches(failure) && isHeldByDeletedRow(failure)) {
            named = failure.withHint("A softly deleted row holds this value. Restore or purge that row.");
        }
        if (ErrorCode.UNIQUE_VIOLATION.matches(failure) && failure.errors().size() > 1) {
            // PostgREST's format has no list of errors, and the message names only the constraint.
            named = failure.withHint(("Another row has the same "
                            + failure.errors().stream().map(FieldError::field).collect(joining(" and "))
                            + (pending.path.isEmpty() ? "" : " as " + pending.path) + ". "
                            + requireNonNullElse(failure.hint(), ""))
                    .strip());
        }
        if (pending.path.isEmpty()) {
            return named;
        }
        List<FieldError> errors = named.errors().isEmpty()
                ? List.of(new FieldError(pending.path, FieldError.Code.RULE, named.message()))
                : named.errors().stream()
                        .map(error ->
                                new FieldError(pending.at(error.field()), error.code(), pending.at(error.message())))
                        .toList();
        return named.withErrors(errors)
                .withHint(requireNonNullElse(
                        named.hint(), "The fault is at " + errors.get(0).field() + "."));
    }

    /**
     * Returns whether a soft-deleted row holds the duplicate value. Only a row that the viewer could read if it were
     * restored is reported.
     */
    private boolean isHeldByDeletedRow(Failure failure) {
        JsonNode row = pending.values.isEmpty() ? pending.given : pending.expected();
        KeyColumns keys = new KeyColumns(
                table, failure.errors().stream().map(FieldError::field).toList());
        return table.deletion() != null
                && keys.areIn(row)
                && keys.columns().stream().allMatch(context.accessRules(table)::shows)
                && !context.lock(
                                table.withDeletedRows(RowVisibility.Deleted.ONLY),
                                Action.READ,
                                keys.matching(List.of(row)))
                        .isEmpty();
    }

    /** SQLite does not say which foreign key failed, so each is looked up. */
    private Optional<Failure> danglingKey() {
        ObjectNode row = pending.expected();
        return context.model().catalog().keysOf(table.qualifiedName()).stream()
                .filter(key -> key.columns().stream().allMatch(row::hasNonNull) && !hasTarget(key, row))
                .findFirst()
                .map(key -> ErrorCode.FOREIGN_KEY_VIOLATION
                        .failure("insert or update on table \"" + table.name() + "\" violates foreign key constraint \""
                                + key.name() + "\"")
                        .withErrors(key.columns().stream()
                                .map(DatabaseErrors::danglingReference)
                                .toList()));
    }

    private boolean hasTarget(ForeignKey key, ObjectNode row) {
        Model model = context.model();
        Table target = model.find(key.target())
                .orElseGet(() -> model.describe(model.catalog().relation(key.target())))
                .keyedBy(key.targetColumns())
                .bypassingRules();
        Condition same = new Condition.And(IntStream.range(0, key.columns().size())
                .mapToObj(i -> Condition.equal(
                        key.targetColumns().get(i), row.path(key.columns().get(i))))
                .toList());
        return !context.lock(target, Action.READ, same).isEmpty();
    }
}
