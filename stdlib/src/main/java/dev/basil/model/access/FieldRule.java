package dev.basil.model.access;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import dev.basil.query.Condition;
import dev.basil.query.Grammar;
import dev.basil.query.parser.ConditionReader;
import dev.basil.util.error.ErrorCode;
import java.util.Optional;

/**
 * Who may read or write a field.
 *
 * @param byRow whether the condition looks at the row; if not, a caller who fails it does not have the field at all
 */
public record FieldRule(Condition condition, boolean byRow) {
    /** Reads {@code false}, a list of roles, or <code>{where: tree}</code>. Empty when there is no rule. */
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

    /** Whether the caller is refused whatever the row. */
    public boolean excludes(Caller caller) {
        return !byRow && !(condition instanceof Condition.HasRole wanted && caller.hasRole(wanted.roles()));
    }
}
