package dev.basil.engine.read;

import static java.util.stream.Collectors.toSet;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.model.KeyColumns;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.model.access.Caller;
import dev.basil.plan.AccessRules;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.query.Query;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.util.text.Json;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Finds values of which a row must have one for a viewer's query to match it, such as their own id in its owner column.
 * With these, a change is offered only to the subscribers whom it may concern. They decide nothing: the rules still do.
 */
public record RowFilterKeys(Table table) {
    private static final int MAX_KEYS = 200;
    private static final Set<DataType.Kind> PLAIN_KINDS =
            Set.of(DataType.Kind.TEXT, DataType.Kind.UUID, DataType.Kind.INTEGER, DataType.Kind.BOOLEAN);

    public record Key(String column, String value) {}

    /** A step from a row to the rows of another table whose column {@code to} equals its own column {@code from}. */
    public record Step(String from, String table, String to) {}

    /** A key that one of the rows must have to which the steps lead. Without steps that is the row itself. */
    public record Reached(List<Step> steps, Key key) {}

    /** Returns the keys of the row's own columns, or empty if any row may match. */
    public Optional<Set<Key>> of(AccessRules rules, Caller caller, Query query) {
        return required(readRules(rules).and(query.where()), caller, null)
                .map(keys -> keys.stream().map(Reached::key).collect(toSet()));
    }

    /** Returns the keys that the rules ask for, if some are in other tables, such as the caller's id among a row's members. */
    public Optional<Set<Reached>> throughLookups(AccessRules rules, Caller caller, Model model) {
        return required(readRules(rules), caller, model)
                .filter(keys -> keys.stream().anyMatch(key -> !key.steps().isEmpty()));
    }

    /** Returns the key that a row has in a column. Case and padding are dropped, since some collations ignore them. */
    public Key keyOf(String column, JsonNode value) {
        return new Key(
                column,
                new KeyColumns(table, List.of(column))
                        .of(Json.object().set(column, value))
                        .get(0)
                        .toLowerCase(Locale.ROOT)
                        .replace(" ", ""));
    }

    private static Condition readRules(AccessRules rules) {
        return new Condition.And(rules.before(Action.READ).stream()
                .map(AccessRules.NamedCondition::condition)
                .toList());
    }

    /** Lookups are followed only if a model is given. */
    private Optional<Set<Reached>> required(Condition condition, Caller caller, @Nullable Model model) {
        if (condition instanceof Condition.And) {
            // A caller's own value narrows most, and those who share a flag are many.
            return condition
                    .conjuncts()
                    .sorted(Comparator.comparing(
                            part -> part.comparisons().noneMatch(test -> test.operand() instanceof Operand.Claim)))
                    .flatMap(part -> required(part, caller, model).stream())
                    .findFirst();
        }
        if (condition instanceof Condition.Or or) {
            return union(or.conditions().stream()
                    .map(part -> required(part, caller, model))
                    .toList());
        }
        if (condition instanceof Condition.HasRole wanted && !caller.hasRole(wanted.roles())) {
            return Optional.of(Set.of());
        }
        if (condition instanceof Condition.Exists exists && model != null) {
            return requiredBy(exists, caller, model);
        }
        if (!(condition instanceof Condition.Comparison test) || !isPlain(test)) {
            return Optional.empty();
        }
        if (test.operator() == Operator.IN && test.operand() instanceof Operand.Items list) {
            return union(list.items().stream()
                    .map(item -> equalTo(test.field().column(), item, caller))
                    .toList());
        }
        return test.operator() == Operator.EQ
                ? equalTo(test.field().column(), test.operand(), caller)
                : Optional.empty();
    }

    private Optional<Set<Reached>> requiredBy(Condition.Exists exists, Caller caller, Model model) {
        RowFilterKeys other = new RowFilterKeys(model.table(exists.table()));
        for (Condition part : exists.condition().conjuncts().toList()) {
            if (part instanceof Condition.Comparison link
                    && link.operator() == Operator.EQ
                    && link.operand() instanceof Operand.Outer outer
                    && other.isPlain(link)
                    && plainKind(outer.column())
                            .equals(other.plainKind(link.field().column()))) {
                Step step =
                        new Step(outer.column(), exists.table(), link.field().column());
                return other.required(exists.condition(), caller, model)
                        .map(keys -> keys.stream()
                                .map(inner -> new Reached(
                                        Stream.concat(Stream.of(step), inner.steps().stream())
                                                .toList(),
                                        inner.key()))
                                .collect(toSet()));
            }
        }
        return Optional.empty();
    }

    private Optional<Set<Reached>> equalTo(String column, Operand operand, Caller caller) {
        Optional<JsonNode> value = operand instanceof Operand.Claim claim
                ? caller.claim(claim.name())
                : Optional.ofNullable(
                        operand instanceof Operand.Data data
                                ? data.value()
                                : operand instanceof Operand.Text text ? TextNode.valueOf(text.text()) : null);
        return value.filter(JsonNode::isValueNode).map(known -> Set.of(new Reached(List.of(), keyOf(column, known))));
    }

    private boolean isPlain(Condition.Comparison test) {
        return test.field().steps().isEmpty()
                && test.quantifier() == Condition.Quantifier.ONE
                && plainKind(test.field().column()).isPresent();
    }

    /** Returns the kind of a column whose equal values Basil can recognize as surely as the database can. */
    private Optional<DataType.Kind> plainKind(String column) {
        return table.relation()
                .column(column)
                .filter(found -> table.options().encryption().find(column).isEmpty())
                .map(Column::type)
                .filter(type -> type.conversions().toJson() == null
                        && type.conversions().fromJson() == null)
                .map(DataType::kind)
                .filter(PLAIN_KINDS::contains);
    }

    private static Optional<Set<Reached>> union(List<Optional<Set<Reached>>> parts) {
        Set<Reached> all =
                parts.stream().flatMap(Optional::stream).flatMap(Set::stream).collect(toSet());
        return Optional.of(all)
                .filter(keys -> keys.size() <= MAX_KEYS && parts.stream().allMatch(Optional::isPresent));
    }
}
