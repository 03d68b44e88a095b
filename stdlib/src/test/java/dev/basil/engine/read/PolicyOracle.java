package dev.basil.engine.read;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.model.access.Caller;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.stream.Stream;

/**
 * Reads policies in memory, row by row, and shares no code with the planner. A policy is the tree that a script's
 * {@code op} calls make. As in SQL, a comparison with NULL or with a missing claim is unknown, and allows nothing.
 */
record PolicyOracle(JsonNode rowsByTable, Caller caller) {
    /** In this order, AND gives the least of its members and OR the greatest. */
    private enum Truth {
        FALSE,
        UNKNOWN,
        TRUE;

        static Truth of(boolean holds) {
            return holds ? TRUE : FALSE;
        }

        Truth negated() {
            return this == UNKNOWN ? UNKNOWN : of(this == FALSE);
        }
    }

    List<Integer> allowedIds(String table, JsonNode policy) {
        return rowsByTable
                .path(table)
                .valueStream()
                .filter(row -> evaluate(policy, row, Json.object()) == Truth.TRUE)
                .map(row -> row.path("id").intValue())
                .toList();
    }

    private Truth evaluate(JsonNode node, JsonNode row, JsonNode outer) {
        Stream<Truth> members = node.path(1).valueStream().map(member -> evaluate(member, row, outer));
        return switch (node.path(0).asText()) {
            case "and" -> members.min(Truth::compareTo).orElse(Truth.TRUE);
            case "or" -> members.max(Truth::compareTo).orElse(Truth.FALSE);
            case "not" -> evaluate(node.path(1), row, outer).negated();
            case "hasRole" -> Truth.of(node.path(1).path(0).asText().equals(caller.role()));
            case "exists" -> exists(node.path(1).asText(), node.path(2), row);
            default ->
                compare(node.path(0).asText(), row.path(node.path(1).asText()), operand(node.path(2), row, outer));
        };
    }

    /** Unlike in SQL, finding no row is unknown if a claim is missing, so that NOT does not let such a caller in. */
    private Truth exists(String table, JsonNode condition, JsonNode outer) {
        if (rowsByTable.path(table).valueStream().anyMatch(row -> evaluate(condition, row, outer) == Truth.TRUE)) {
            return Truth.TRUE;
        }
        return lacksClaim(condition) ? Truth.UNKNOWN : Truth.FALSE;
    }

    private boolean lacksClaim(JsonNode node) {
        return node.path(0).asText().equals("claim")
                ? !caller.claims().has(node.path(1).asText())
                : node.valueStream().anyMatch(this::lacksClaim);
    }

    private JsonNode operand(JsonNode node, JsonNode row, JsonNode outer) {
        String name = node.path(1).asText();
        return switch (node.path(0).asText()) {
            case "claim" -> caller.claims().path(name);
            case "outer" -> outer.path(name);
            case "column" -> row.path(name);
            default -> node.path(1);
        };
    }

    private static Truth compare(String operator, JsonNode left, JsonNode right) {
        if (operator.equals("is")) {
            return Truth.of(left.equals(right));
        }
        if (operator.equals("in")) {
            return right.valueStream()
                    .map(item -> compare("eq", left, item))
                    .max(Truth::compareTo)
                    .orElse(Truth.FALSE);
        }
        if (left.isNull() || right.isNull() || right.isMissingNode()) {
            return Truth.UNKNOWN;
        }
        int order = left.isNumber()
                ? Integer.compare(left.intValue(), right.intValue())
                : left.asText().compareTo(right.asText());
        return Truth.of(
                switch (operator) {
                    case "eq" -> order == 0;
                    case "neq" -> order != 0;
                    case "lt" -> order < 0;
                    case "gte" -> order >= 0;
                    default -> throw new IllegalArgumentException(operator);
                });
    }
}
