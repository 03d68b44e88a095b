package dev.basil.model.access;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import dev.basil.query.Condition;
import dev.basil.query.Grammar;
import dev.basil.query.parser.ConditionReader;
import dev.basil.util.error.ErrorCode;
import java.util.Optional;

/**
 * Decides who may read or write a field.
 *
 * @param byRow whether the condition depends on the row; if not, the field does not exist for a caller who fails it
 */
public record FieldRule(Condition condition, boolean byRow) {
    /** Reads {@code false}, a list of roles, or <code>{where: tree}</code>. Returns empty if there is no rule. */
    public static Optional<FieldRule> read(JsonNode json, String owner, Grammar grammar) {
        if (json.isMissingNode() || json.equals(BooleanNode.TRUE)) {
            return Optional.empty();
        }
        if (json.isObject()) {
            return Optional.of(new FieldRule(ConditionReader.read(json.path("where"), grammar), true));
        }
        if (!json.isArray() && !json.isBoolean()) {
            throw ErrorCode.SITE.failure(owner + ": expected false, a list of roles or a condition, not " + json);
        }
        return Optional.of(new FieldRule(
                json.isArray() ? new Condition.HasRole(Gate.read(json, owner).roles()) : Condition.never(), false));
    }

    /** Returns whether the rule refuses the caller for every row. */
    public boolean excludes(Caller caller) {
        return !byRow && !(condition instanceof Condition.HasRole wanted && caller.hasRole(wanted.roles()));
    }
}
