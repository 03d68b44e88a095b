package dev.basil.query;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The one condition tree, shared by URLs, scripts and rules. It has SQL's three-valued logic. */
public sealed interface Condition {

    record And(List<Condition> conditions) implements Condition {}

    record Or(List<Condition> conditions) implements Condition {}

    record Not(Condition condition) implements Condition {}

    /** {@code language} is the text-search configuration of the fts operators. */
    record Comparison(
            FieldPath field,
            Operator operator,
            Quantifier quantifier,
            @Nullable String language,
            Operand operand) implements Condition {}

    /** Holds when some row of another table meets the condition. */
    record Exists(String table, Condition condition) implements Condition {}

    /** Whether a comparison is with one value, or with any or all of a list. */
    enum Quantifier {
        ONE,
        ANY,
        ALL
    }

    static Condition always() {
        return new And(List.of());
    }

    static Condition never() {
        return new Or(List.of());
    }

    static Condition compare(String column, Operator operator, Operand operand) {
        return new Comparison(FieldPath.of(column), operator, Quantifier.ONE, null, operand);
    }

    /** Equality in which a null value means IS NULL. */
    static Condition equal(String column, JsonNode value) {
        return value.isNull()
                ? compare(column, Operator.IS, Operand.Truth.NULL)
                : compare(column, Operator.EQ, new Operand.Data(value));
    }

    /** This node and all below it. */
    default Stream<Condition> nodes() {
        List<Condition> children = List.of();
        if (this instanceof And and) {
            children = and.conditions();
        } else if (this instanceof Or or) {
            children = or.conditions();
        } else if (this instanceof Not not) {
            children = List.of(not.condition());
        } else if (this instanceof Exists exists) {
            children = List.of(exists.condition());
        }
        return Stream.concat(Stream.of(this), children.stream().flatMap(Condition::nodes));
    }

    default Stream<Comparison> comparisons() {
        return nodes().filter(Comparison.class::isInstance).map(Comparison.class::cast);
    }

    default Condition and(Condition other) {
        if (equals(always())) {
            return other;
        }
        return other.equals(always()) ? this : new And(List.of(this, other));
    }
}
