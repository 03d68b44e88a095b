package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.ArrayLiteral;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.schema.field.TextFormats;
import dev.basil.util.error.Failure;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** Replaces the claims and grants in a condition with the caller's values, checked against the column's type. */
record CallerValues(Viewer viewer) {
    /**
     * Returns the operand with its claims replaced by their values. The result is empty if a claim is missing or is not
     * a valid value for the column. When one claim supplies an IN list, its invalid items are dropped instead.
     */
    Optional<Operand> bind(Operand operand, Operator operator, DataType type) {
        if (operand instanceof Operand.Items list && list.items().stream().anyMatch(Operand.Claim.class::isInstance)) {
            List<Operand> items = list.items().stream()
                    .flatMap(item -> bind(item, Operator.EQ, type).stream())
                    .toList();
            return Optional.<Operand>of(new Operand.Items(items))
                    .filter(all -> items.size() == list.items().size());
        }
        if (!(operand instanceof Operand.Claim claim)) {
            return Optional.of(operand);
        }
        Optional<JsonNode> value = viewer.caller().claim(claim.name());
        if (operator == Operator.IN) {
            return value.map(list -> validItems(list.isArray() ? list.valueStream() : items(list), type));
        }
        return value.filter(one -> operator.family() == Operator.Family.TEMPLATE
                        || fits(one, operator.family() == Operator.Family.PATTERN ? DataType.TEXT : type))
                .map(Operand.Data::new);
    }

    Operand granted(Condition.Granted grant, DataType type) {
        return validItems(
                viewer.permissions().grantedIds(grant.permission(), grant.scope()).stream()
                        .map(TextNode::valueOf),
                type);
    }

    boolean lacksClaimOf(Condition condition) {
        return condition
                .comparisons()
                .flatMap(test -> test.operand() instanceof Operand.Items list
                        ? list.items().stream()
                        : Stream.of(test.operand()))
                .anyMatch(operand -> operand instanceof Operand.Claim claim
                        && viewer.caller().claim(claim.name()).isEmpty());
    }

    private static Operand validItems(Stream<JsonNode> values, DataType type) {
        return new Operand.Items(values.filter(value -> fits(value, type))
                .<Operand>map(Operand.Data::new)
                .toList());
    }

    /** Reads a claim as a list. Hasura's tokens write a list as a PostgreSQL array literal. */
    private static Stream<JsonNode> items(JsonNode one) {
        try {
            return one.asText().startsWith("{")
                    ? ArrayLiteral.read(one.asText(), DataType.TEXT).valueStream()
                    : Stream.of(one);
        } catch (Failure malformed) {
            return Stream.empty();
        }
    }

    private static boolean fits(JsonNode value, DataType type) {
        boolean holdsContainers = type.is(DataType.Kind.JSON) || type.is(DataType.Kind.ARRAY);
        String text = Literals.of(value, type);
        try {
            return text != null
                    && (holdsContainers || value.isValueNode())
                    && TextFormats.isStorable(text)
                    && !Literals.toJson(text, type).isMissingNode();
        } catch (Failure notOfTheType) {
            return false;
        }
    }
}
