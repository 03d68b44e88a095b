package dev.basil.pipeline;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.error.Failure;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.query.Condition;
import dev.basil.schema.FieldType;
import dev.basil.text.Json;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;

/** A {@code ref} field, or a foreign key of the database's own that acts on delete: the {@code column} of {@code child} holds a key of {@code parent}. */
record Reference(Table child, String column, Table parent, FieldType.Ref.OnDelete onDelete) {
    static Stream<Reference> from(Model model, Table child) {
        return child.definition().fields().values().stream()
                .flatMap(field -> field.type() instanceof FieldType.Ref ref
                        ? Stream.of(new Reference(child, field.name(), model.table(ref.table()), ref.onDelete()))
                        : stored(model, child, field.name()));
    }

    private static Stream<Reference> stored(Model model, Table child, String column) {
        return model.catalog().keysOf(child.qualifiedName()).stream()
                .filter(key -> !child.relation().view() && key.columns().equals(List.of(column)))
                .flatMap(key ->
                        model.find(key.target()).filter(parent -> parent.key().equals(key.targetColumns())).stream()
                                .flatMap(parent -> Stream.of(
                                                FieldType.Ref.OnDelete.CASCADE, FieldType.Ref.OnDelete.SET_NULL)
                                        .filter(action -> action.sql().equals(key.onDelete()))
                                        .map(action -> new Reference(child, column, parent, action))));
    }

    static List<Reference> to(Model model, Table parent) {
        return model.declaredTables().stream()
                .flatMap(child -> from(model, child))
                .filter(reference -> reference.parent.qualifiedName().equals(parent.qualifiedName()))
                .toList();
    }

    /** The conditions, of a look-up's size each, for the children of these stored rows. */
    List<Condition> childrenOf(List<Draft> parents) {
        return Keys.batches(parents, Keys.ROWS_PER_LOOK_UP).stream()
                .map(batch -> new Keys(child, List.of(column))
                        .matchingStored(batch.stream()
                                .map(draft -> Json.object()
                                        .<ObjectNode>set(
                                                column,
                                                requireNonNull(draft.previous)
                                                        .path(parent.key().get(0))))
                                .toList()))
                .toList();
    }

    /** @throws Failure 409 if a draft comes to refer to a softly deleted row, or when {@code restoring}, still does */
    static void refuseDeletedParents(Pipeline pipeline, Table table, List<Draft> drafts, boolean restoring) {
        from(pipeline.model(), table)
                .filter(reference -> reference.parent.deletion() != null)
                .forEach(reference -> reference.refuseDeleted(
                        pipeline,
                        drafts.stream()
                                .filter(draft -> restoring
                                        ? draft.expected().hasNonNull(reference.column)
                                        : reference.isSetBy(draft))
                                .toList()));
    }

    private boolean isSetBy(Draft draft) {
        return draft.values.hasNonNull(column)
                && (draft.previous == null
                        || !Keys.same(
                                draft.values.path(column),
                                draft.previous.path(column),
                                child.column(column).type()));
    }

    /** The parents stay locked, so none can be deleted before its new child is there to be found. */
    private void refuseDeleted(Pipeline pipeline, List<Draft> drafts) {
        if (drafts.isEmpty()) {
            return;
        }
        Keys keys = Keys.primary(parent.whole());
        Function<Draft, ObjectNode> key =
                draft -> Json.object().set(parent.key().get(0), draft.expected().path(column));
        Map<List<String>, ObjectNode> stored = pipeline.session()
                .asOwner(() -> pipeline.unbound()
                        .lockByKey(
                                keys,
                                Action.READ,
                                drafts.stream().map(key).distinct().toList()));
        for (Draft draft : drafts) {
            ObjectNode row = stored.get(keys.of(key.apply(draft)));
            if (row != null && row.hasNonNull(requireNonNull(parent.deletion()).name())) {
                throw NestedWrites.conflict(draft.at(column), "refers to a row that does not exist");
            }
        }
    }
}
