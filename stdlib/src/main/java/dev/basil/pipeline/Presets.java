package dev.basil.pipeline;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.LongNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.access.Action;
import dev.basil.access.Permission;
import dev.basil.access.Policy;
import dev.basil.catalog.DataType;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.error.FieldError;
import dev.basil.model.Table;
import dev.basil.plan.Rights;
import dev.basil.plan.Viewer;
import dev.basil.query.Operand;
import dev.basil.text.Json;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Holds a draft's input to the rules on fields: what is forced, what is fixed and what the viewer may not set. */
final class Presets {
    private final Table table;
    private final Viewer viewer;
    private final Rights rights;

    Presets(Table table, Viewer viewer) {
        this.table = table;
        this.viewer = viewer;
        this.rights = new Rights(table, viewer);
    }

    /** @throws Failure 403 if the input sets what it may not, or a forced value needs a claim that the caller lacks */
    void apply(Draft draft, boolean whole) {
        if (!(draft.given instanceof ObjectNode row)
                || (table.options().policy() == null && !rights.bind(draft.action))) {
            return;
        }
        Optional<Permission> stored = rights.permission(draft.action);
        Map<String, Operand> forced = table.options().policy() == null
                ? Map.of()
                : table.options().policy().set();
        Map<String, Operand> storedSet = stored.map(Permission::set).orElse(Map.of());
        for (String column : Json.keys(row)) {
            boolean names = draft.previous != null && table.key().contains(column);
            if (table.relation().column(column).isPresent()
                    && !names
                    && !storedSet.containsKey(column)
                    && !(forced.containsKey(column) && whole)
                    && !draft.supplied.contains(column)
                    && stored.filter(permission -> !permission.covers(column)).isPresent()) {
                refuseUnlessIdle(draft, row, column);
            }
        }
        storedSet.forEach((column, value) ->
                row.set(column, valueOf(value).orElseThrow(() -> Checks.refusal(table, draft))));
        if (rights.policy().isEmpty() && draft.previous == null && whole) {
            // Whoever is let past the policy may choose, and is the owner if they do not.
            forced.forEach((column, value) -> valueOf(value)
                    .filter(known -> !row.has(column))
                    .ifPresent(known -> supply(draft, row, column, known)));
        } else if (rights.policy().isPresent()) {
            forced.forEach((column, value) -> force(draft, row, column, value, whole));
        }
        Json.keys(row).stream()
                .filter(column -> rights.forbids(column)
                        && !(whole && forced.containsKey(column) && draft.supplied.contains(column))
                        && !(draft.previous != null && table.key().contains(column)))
                .forEach(column -> refuseUnlessIdle(draft, row, column));
    }

    /** Adds the policy's value for each of these columns that the input leaves out, so that an upsert can look it up. */
    void fillIn(Draft draft, List<String> columns) {
        Policy policy = table.options().policy();
        if (policy != null && draft.given instanceof ObjectNode row) {
            policy.set()
                    .forEach((column, value) -> valueOf(value)
                            .filter(known -> columns.contains(column) && !row.has(column))
                            .ifPresent(known -> supply(draft, row, column, known)));
        }
    }

    /** Whether a PUT that leaves the column out may send it back to its default. */
    boolean mayReset(String column) {
        return rights.shows(column)
                && !rights.forbids(column)
                && rights.writeCondition(column).isEmpty()
                && (table.options().policy() == null
                        || !table.options().policy().set().containsKey(column))
                && rights.permission(Action.UPDATE)
                        .filter(stored -> !stored.covers(column) || stored.set().containsKey(column))
                        .isEmpty();
    }

    /** Whether the input only repeats what is stored. Saying so of a hidden value would tell it, so there it never does. */
    boolean repeats(Draft draft, String column) {
        return draft.previous != null
                && rights.shows(column)
                && Keys.same(
                        draft.given.path(column),
                        draft.previous.path(column),
                        table.column(column).type());
    }

    static Failure refusal(Draft draft, String column) {
        FieldError error = FieldError.of(draft.at(column), FieldError.Code.READ_ONLY, "is not yours to set");
        return ErrorCode.FORBIDDEN.failure(error.message()).withErrors(List.of(error));
    }

    private void force(Draft draft, ObjectNode row, String column, Operand value, boolean whole) {
        if (!whole) {
            if (row.has(column)) {
                refuseUnlessIdle(draft, row, column);
            }
            return;
        }
        JsonNode forced = draft.previous != null
                ? draft.previous.path(column)
                : valueOf(value).orElseThrow(() -> Checks.refusal(table, draft));
        if (draft.supplied.contains(column)
                && !Keys.same(row.path(column), forced, table.column(column).type())) {
            throw refusal(draft, column);
        }
        supply(draft, row, column, forced);
    }

    private void supply(Draft draft, ObjectNode row, String column, JsonNode value) {
        boolean asText = table.column(column).type().is(DataType.Kind.TEXT) && value.isNumber();
        boolean asNumber = table.column(column).type().is(DataType.Kind.INTEGER)
                && value.asText().matches("-?\\d{1,18}");
        row.set(
                column,
                asText ? TextNode.valueOf(value.asText()) : asNumber ? LongNode.valueOf(value.asLong()) : value);
        draft.supplied.add(column);
    }

    /** Input that changes nothing is dropped, so that a client can send back what it read. */
    private void refuseUnlessIdle(Draft draft, ObjectNode row, String column) {
        if (!repeats(draft, column)
                && !(draft.action == Action.CREATE && row.path(column).isNull())) {
            throw refusal(draft, column);
        }
        row.remove(column);
    }

    private Optional<JsonNode> valueOf(Operand value) {
        return value instanceof Operand.Claim claim
                ? viewer.caller().claim(claim.name())
                : Optional.of(((Operand.Data) value).value());
    }
}
