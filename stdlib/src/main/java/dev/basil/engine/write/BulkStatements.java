package dev.basil.engine.write;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.model.KeyColumns;
import dev.basil.model.Table;
import dev.basil.model.TableOptions;
import dev.basil.model.access.Action;
import dev.basil.query.ComputedValue;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.Validation;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.math.BigDecimal;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Changes or deletes all the rows that meet a condition with one statement. Each method writes nothing, and returns
 * empty, if a hook, a rule or a relation needs to see the rows one by one.
 */
record BulkStatements(WriteContext context, Table table) {
    OptionalLong update(Condition where, Mutation.Payload changes) {
        if (table.options().observesWrites()
                || !Json.keys(changes.json()).stream().allMatch(this::isFreelyWritable)) {
            return OptionalLong.empty();
        }
        ObjectNode constants = Json.object();
        Map<String, BigDecimal> amounts = new LinkedHashMap<>();
        changes.json().forEachEntry((name, value) -> {
            if (ComputedValue.of(value).orElse(null) instanceof ComputedValue.Add add && canAdd(name, add.amount())) {
                amounts.put(name, add.amount());
            } else {
                constants.set(name, value.deepCopy());
            }
        });
        PendingRow pending = new PendingRow(Action.UPDATE, "", constants);
        RowPreparer preparer = new RowPreparer(context, table, changes.fromText());
        preparer.prepare(List.of(pending), false);
        Set<String> changed = new HashSet<>(Json.keys(preparer.setUpdateTimestamps(pending.values)));
        changed.addAll(amounts.keySet());
        WriteChecks checks = new WriteChecks(context, table);
        List<Condition> access = checks.accessConditionsAffectedBy(changed);
        if (changes.json().isEmpty()
                || access.stream().anyMatch(checks::readsOwnTable)
                || changed.stream().anyMatch(new Counters(context, table)::dependOn)) {
            return OptionalLong.empty();
        }
        ParentReference.refuseDeletedParents(context, table, List.of(pending), false);
        return OptionalLong.of(updateAndCheck(where, pending, amounts, access, checks.validationRulesFor(changed)));
    }

    OptionalLong delete(Condition where) {
        Column deletion = table.deletion();
        if (!CascadingDelete.isNeeded(context.model(), table)) {
            return OptionalLong.of(new WriteStatements(context, table, List.of()).delete(where, row -> {}));
        }
        if (deletion == null
                || table.options().observesWrites()
                || CascadingDelete.softDeleteReachesChildren(context.model(), table)) {
            return OptionalLong.empty();
        }
        ObjectNode values = new RowPreparer(context, table, false)
                .setUpdateTimestamps(Json.object()
                        .put(deletion.name(), Timestamps.now(context.session().clock())));
        WriteStatements statements = new WriteStatements(
                context, table.withDeletedRows(table.visibility().deleted()), List.of());
        return OptionalLong.of(statements.run(statements.planner().softDelete(where, values), row -> {}));
    }

    /** The statement returns only the columns that the checks read, and rows that agree in those are checked once. */
    private long updateAndCheck(
            Condition where,
            PendingRow pending,
            Map<String, BigDecimal> amounts,
            List<Condition> access,
            List<TableOptions.Rule> rules) {
        Set<String> tested = Stream.concat(access.stream(), rules.stream().map(TableOptions.Rule::check))
                .flatMap(condition -> new ConditionColumns(context, table).of(condition).stream())
                .collect(toSet());
        List<Field> sums = amounts.keySet().stream()
                .map(name -> requireNonNull(table.definition().fields().get(name)))
                .filter(BulkStatements::mayRefuseSum)
                .toList();
        WriteStatements statements = new WriteStatements(
                context,
                table,
                table.relation().columns().stream()
                        .filter(column -> tested.contains(column.name())
                                || sums.stream().map(Field::name).anyMatch(column.name()::equals))
                        .toList());
        Validation validation = new Validation(false);
        Set<String> distinct = new HashSet<>();
        long affected;
        try {
            affected = statements.run(statements.planner().increase(where, pending.values, amounts), json -> {
                ObjectNode row = (ObjectNode) Json.parse(json);
                sums.forEach(field -> validation.value(field, field.name(), row.path(field.name())));
                distinct.add(row.retain(tested).toString());
            });
        } catch (Failure failure) {
            throw new WriteErrorLocator(context, table, pending).explain(failure);
        }
        validation.finish();
        if (affected > 0 && distinct.isEmpty()) {
            distinct.add("{}");
        }
        WriteChecks checks = new WriteChecks(context, table);
        for (List<String> batch : KeyColumns.batches(List.copyOf(distinct), KeyColumns.ROWS_PER_LOOK_UP)) {
            List<PendingRow> rows = batch.stream()
                    .map(row -> PendingRow.returned(Action.UPDATE, row.getBytes(UTF_8)))
                    .toList();
            checks.checkAccess(rows, PendingRow::stored, access);
            checks.checkValidationRules(rows, rules);
        }
        return affected;
    }

    /** The database itself refuses an integer that overflows. */
    private static boolean mayRefuseSum(Field field) {
        return field.min() != null
                || field.max() != null
                || !field.type().storage().is(DataType.Kind.INTEGER);
    }

    /** Returns whether the caller may set the field to any value, whatever a row holds. */
    private boolean isFreelyWritable(String name) {
        Field field = table.definition().fields().get(name);
        return field != null
                && !field.readOnly()
                && !table.key().contains(name)
                && new PresetValues(context, table).allowsAnyValue(name);
    }

    /** PostgreSQL would round a fraction that is added to an integer, where validation must refuse it. */
    private boolean canAdd(String name, BigDecimal amount) {
        DataType type = table.column(name).type();
        return type.kind().isNumber()
                && (!type.is(DataType.Kind.INTEGER)
                        || amount.stripTrailingZeros().scale() <= 0);
    }
}
