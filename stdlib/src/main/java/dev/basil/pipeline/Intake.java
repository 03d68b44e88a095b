package dev.basil.pipeline;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.catalog.Column;
import dev.basil.catalog.DataType;
import dev.basil.catalog.Timestamps;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.error.FieldError.Code;
import dev.basil.error.Spelling;
import dev.basil.model.Hook;
import dev.basil.model.Table;
import dev.basil.plan.Viewer;
import dev.basil.schema.Field;
import dev.basil.schema.FieldType;
import dev.basil.schema.Validation;
import dev.basil.text.Json;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Turns input into the values to write: validation, defaults and timestamps, around the {@code beforeWrite} hook. */
final class Intake {
    private final Pipeline pipeline;
    private final Table table;
    private final boolean fromText;
    private final Presets presets;
    private final String now = Timestamps.now();

    Intake(Pipeline pipeline, Table table, boolean fromText) {
        this.pipeline = pipeline;
        this.table = table;
        this.fromText = fromText;
        this.presets = new Presets(table, pipeline.viewer());
    }

    /** Whether the database alone judges the values, as it does for a schema that is served whole. */
    boolean isRaw() {
        return pipeline.viewer().reach() == Viewer.Reach.SCHEMA && !table.declared();
    }

    /** Moves the keys that name a relation out of a draft's input. */
    Draft separated(Draft draft) {
        if (draft.given instanceof ObjectNode row && !isRaw()) {
            for (String key : Json.keys(row)) {
                if (!table.definition().fields().containsKey(key)
                        && (row.path(key).isContainerNode() || row.path(key).isNull())
                        && pipeline.links().find(table, key, null).isPresent()) {
                    draft.related.put(key, row.remove(key));
                }
            }
        }
        return draft;
    }

    /** {@code whole} says that each draft is a new row, and not some changes. */
    void prepare(List<Draft> drafts, boolean whole) {
        try {
            fill(drafts, whole);
        } catch (Failure failure) {
            throw ErrorCode.UNKNOWN_BODY_COLUMN.matches(failure) && !isRaw() && failure.hint() == null
                    ? failure.withHint(advice(drafts))
                    : failure;
        }
    }

    /** What may have been meant by the first key that is no field. Only names that the viewer can see are offered. */
    private @Nullable String advice(List<Draft> drafts) {
        List<String> known = Stream.concat(
                        table.relation().columnNames().stream()
                                .filter(name -> !pipeline.rights(table).hides(name)),
                        pipeline.links().names(table).stream())
                .toList();
        return drafts.stream()
                .flatMap(draft -> draft.given.propertyStream())
                .filter(member -> !table.definition().fields().containsKey(member.getKey()))
                .findFirst()
                .flatMap(member -> Spelling.nearest(member.getKey(), known)
                        .filter(nearest -> !nearest.equals(member.getKey()))
                        .map(nearest -> "Did you mean \"" + nearest + "\"?")
                        .or(() -> Optional.of("A related table can be written here only if it is a resource.")
                                .filter(hint -> member.getValue().isContainerNode()
                                        && pipeline.viewer().reach() == Viewer.Reach.CLIENT)))
                .orElse(null);
    }

    private void fill(List<Draft> drafts, boolean whole) {
        Validation validation = new Validation(fromText);
        for (Draft draft : drafts) {
            presets.apply(draft, whole);
            draft.values = isRaw() ? raw(draft) : validated(draft, whole, validation);
        }
        Optional<String> hook = table.hook(Hook.BEFORE_WRITE);
        // A hook may mend or fill in a value, so only what it could not expect to see is refused before it runs.
        if (hook.isEmpty()
                || validation.errors().stream()
                        .anyMatch(error -> error.code() == Code.TYPE || error.code() == Code.READ_ONLY)) {
            validation.finish();
        }
        drafts.forEach(draft -> complete(draft, whole));
        hook.ifPresent(key -> revise(drafts, whole, key, validation));
    }

    /** Sends fields that the input leaves out back to their defaults. */
    void reset(Draft draft, List<String> names) {
        for (String name : names) {
            Field field = requireNonNull(
                    table.definition().fields().get(table.column(name).name()));
            if (!(draft.given instanceof ObjectNode row)
                    || row.has(name)
                    || !presets.mayReset(name)
                    || (!isRaw() && (field.isProtected() || table.key().contains(name)))) {
                continue;
            }
            if (field.defaultValue() == null
                    && (table.column(name).defaultSql() != null
                            || table.column(name).automatic())) {
                draft.defaulted.add(name);
            } else {
                row.set(name, field.defaultValue());
            }
        }
    }

    /** Sets the fields that follow the time of each change. */
    ObjectNode stamped(ObjectNode values) {
        for (Field field : table.definition().fields().values()) {
            if (field.type() instanceof FieldType.Datetime datetime
                    && datetime.auto() == FieldType.Datetime.Auto.UPDATE) {
                values.put(field.name(), now);
            }
        }
        return values;
    }

    private ObjectNode raw(Draft draft) {
        if (!(draft.given instanceof ObjectNode row)) {
            throw ErrorCode.INVALID_BODY.failure("All object keys must match");
        }
        row.fieldNames().forEachRemaining(table::column);
        return row;
    }

    private ObjectNode validated(Draft draft, boolean whole, Validation validation) {
        if (draft.previous != null && draft.given instanceof ObjectNode row) {
            dropUnchangeable(draft, row, whole, validation);
        }
        ObjectNode values = validation.changes(table.definition(), draft.path, draft.given, draft.supplied::contains);
        if (whole) {
            validation.requireAll(table.definition(), draft.path, draft.given);
        }
        if (draft.given instanceof ObjectNode row
                && table.hook(Hook.BEFORE_WRITE).isPresent()) {
            row.forEachEntry(values::putIfAbsent);
        }
        return values;
    }

    /** A client may send back the row that it read, with its id and timestamps as they were. */
    private void dropUnchangeable(Draft draft, ObjectNode row, boolean whole, Validation validation) {
        for (Field field : table.definition().fields().values()) {
            boolean isKey = table.key().contains(field.name());
            if (!row.has(field.name()) || !(isKey || field.isProtected())) {
                continue;
            }
            // A key in a domain's own representation cannot be compared here. It is never written over the stored one.
            boolean same = isKey
                    ? Keys.primary(table).areRepresented()
                            || Keys.same(
                                    row.path(field.name()),
                                    requireNonNull(draft.previous).path(field.name()),
                                    table.column(field.name()).type())
                    : presets.repeats(draft, field.name());
            if (isKey && !same) {
                validation.reject(draft.at(field.name()), Code.READ_ONLY, "cannot change");
            }
            if (isKey && whole) {
                draft.supplied.add(field.name());
            } else if (isKey || same) {
                row.remove(field.name());
            }
        }
    }

    /** A merge takes what the row gives, and leaves the stored id and the defaults alone. */
    private void complete(Draft draft, boolean whole) {
        if (!draft.values.isEmpty() || !draft.related.isEmpty() || !draft.defaulted.isEmpty()) {
            stamped(draft.values);
        }
        if (!whole) {
            return;
        }
        draft.values.fieldNames().forEachRemaining(draft.merged::add);
        for (Field field : table.definition().fields().values()) {
            JsonNode initial = draft.values.has(field.name()) ? null : field.initialValue(now);
            if (initial != null) {
                draft.values.set(field.name(), initial);
            }
        }
    }

    private void revise(List<Draft> drafts, boolean whole, String key, Validation earlier) {
        List<ObjectNode> shown = drafts.stream().map(Draft::expected).toList();
        JsonNode revised;
        try {
            revised = pipeline.hook(
                    Hook.BEFORE_WRITE,
                    key,
                    IntStream.range(0, drafts.size())
                            .mapToObj(i -> drafts.get(i).describe(shown.get(i)))
                            .toList());
        } catch (Failure failure) {
            // A hook that trips over a missing field is not at fault.
            throw failure.isInternal() && !earlier.errors().isEmpty() ? Failure.invalid(earlier.errors()) : failure;
        }
        Validation validation = new Validation(false);
        for (int i = 0; i < drafts.size(); i++) {
            adopt(drafts.get(i), shown.get(i), revised.path(i), validation);
            if (whole) {
                validation.requireAll(table.definition(), drafts.get(i).path, drafts.get(i).values);
            }
        }
        validation.finish();
    }

    /** Takes over what the hook changed, added or removed. */
    private void adopt(Draft draft, ObjectNode shown, JsonNode revised, Validation validation) {
        Json.keys(shown).stream()
                .filter(name -> !revised.has(name) && (draft.given.has(name) || draft.previous != null))
                .forEach(name -> {
                    draft.values.remove(name);
                    draft.merged.remove(name);
                });
        revised.forEachEntry((name, value) -> {
            DataType type = table.relation().column(name).map(Column::type).orElse(DataType.JSON);
            if (shown.has(name) && Keys.same(shown.path(name), value, type)) {
                return;
            }
            if (draft.previous != null && table.key().contains(name)) {
                validation.reject(draft.at(name), Code.READ_ONLY, "cannot change");
            }
            draft.values.set(name, value);
            draft.defaulted.remove(name);
            if (!draft.merged.isEmpty()) {
                draft.merged.add(name);
            }
        });
        draft.values = validation.changes(table.definition(), draft.path, draft.values, name -> true);
    }
}
