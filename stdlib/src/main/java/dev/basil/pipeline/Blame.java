package dev.basil.pipeline;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.catalog.ForeignKey;
import dev.basil.database.Violations;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.error.FieldError;
import dev.basil.model.Lens;
import dev.basil.model.Table;
import dev.basil.query.Condition;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;

/** Ties what the database said about a row to that row's place in the input. */
record Blame(Pipeline pipeline, Table table, Draft draft) {
    Failure explain(Failure failure) {
        boolean unnamed = ErrorCode.FOREIGN_KEY_VIOLATION.matches(failure)
                && failure.errors().isEmpty()
                && !pipeline.session().errorsAbortTransaction();
        Failure named = unnamed ? danglingKey().orElse(failure) : failure;
        if (ErrorCode.UNIQUE_VIOLATION.matches(failure) && isHeldByDeletedRow(failure)) {
            named = failure.withHint("A softly deleted row holds this value. Restore or purge that row.");
        }
        if (draft.path.isEmpty()) {
            return named;
        }
        List<FieldError> errors = named.errors().isEmpty()
                ? List.of(new FieldError(draft.path, FieldError.Code.RULE, named.message()))
                : named.errors().stream()
                        .map(error -> new FieldError(draft.at(error.field()), error.code(), draft.at(error.message())))
                        .toList();
        return named.withErrors(errors)
                .withHint(requireNonNullElse(
                        named.hint(), "The fault is at " + errors.get(0).field() + "."));
    }

    /** Only a row that the viewer could read, were it not deleted, is told of. */
    private boolean isHeldByDeletedRow(Failure failure) {
        JsonNode row = draft.values.isEmpty() ? draft.given : draft.expected();
        Keys keys =
                new Keys(table, failure.errors().stream().map(FieldError::field).toList());
        return table.deletion() != null
                && keys.areIn(row)
                && keys.columns().stream().allMatch(pipeline.rights(table)::shows)
                && !pipeline.lock(table.showing(Lens.Deleted.ONLY), Action.READ, keys.matching(List.of(row)))
                        .isEmpty();
    }

    /** SQLite does not say which foreign key failed, so each is looked up. */
    private Optional<Failure> danglingKey() {
        ObjectNode row = draft.expected();
        return pipeline.model().catalog().keysOf(table.qualifiedName()).stream()
                .filter(key -> key.columns().stream().allMatch(row::hasNonNull) && !hasTarget(key, row))
                .findFirst()
                .map(key -> ErrorCode.FOREIGN_KEY_VIOLATION
                        .failure("insert or update on table \"" + table.name() + "\" violates foreign key constraint \""
                                + key.name() + "\"")
                        .withErrors(
                                key.columns().stream().map(Violations::dangling).toList()));
    }

    private boolean hasTarget(ForeignKey key, ObjectNode row) {
        Table target = Table.plain(pipeline.model().catalog().relation(key.target()));
        Condition same = new Condition.And(IntStream.range(0, key.columns().size())
                .mapToObj(i -> Condition.equal(
                        key.targetColumns().get(i), row.path(key.columns().get(i))))
                .toList());
        return pipeline.unbound().exists(target, same);
    }
}
