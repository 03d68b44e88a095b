package dev.basil.model.access;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import dev.basil.query.Condition;
import dev.basil.query.Grammar;
import dev.basil.query.Operand;
import dev.basil.query.parser.ConditionReader;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Options;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A table's row-level policy, which decides on which rows a caller may perform each action.
 *
 * @param rules the condition for each allowed action; an action without an entry is not allowed
 * @param set the values that are forced on a new row and cannot be changed afterwards
 */
public record Policy(Map<Action, Condition> rules, Map<String, Operand> set, boolean adminBypass) {
    public static Policy read(JsonNode json, String owner, Grammar grammar) {
        if (!json.isObject()) {
            throw ErrorCode.SITE.failure(
                    owner + ": expected an object such as schema.ownedBy(\"owner_id\"), not " + json);
        }
        Options options = Options.of(
                json,
                owner,
                Stream.concat(Action.words().stream(), Stream.of("set", "adminBypass"))
                        .toList());
        Map<Action, Condition> rules = new EnumMap<>(Action.class);
        for (Action action : Action.values()) {
            JsonNode rule = options.get(action.word());
            if (rule.isArray() || rule.equals(BooleanNode.TRUE)) {
                rules.put(action, ConditionReader.read(rule, grammar));
            }
        }
        Map<String, Operand> set = new LinkedHashMap<>();
        options.get("set").forEachEntry((column, value) -> set.put(column, ConditionReader.operand(value)));
        if (set.values().stream()
                .anyMatch(value -> !(value instanceof Operand.Data
                        || value instanceof Operand.Claim
                        || value instanceof Operand.Now))) {
            throw options.mistake("set takes plain values, those of the caller and op.now()");
        }
        return new Policy(rules, set, options.flag("adminBypass", true));
    }
}
