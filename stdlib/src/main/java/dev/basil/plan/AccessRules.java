package dev.basil.plan;

import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.model.access.Caller;
import dev.basil.model.access.FieldRule;
import dev.basil.model.access.Permission;
import dev.basil.model.access.Policy;
import dev.basil.query.Condition;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Says which of a table's access rules apply to a viewer, and answers the questions about them that need no row. */
public final class AccessRules {
    private final Table table;
    private final Viewer viewer;
    private final boolean exempt;

    /** A condition that applies to the viewer, with the name by which the site's author knows it. */
    public record NamedCondition(String name, Condition condition) {}

    public AccessRules(Table table, Viewer viewer) {
        this.table = table;
        this.viewer = viewer;
        this.exempt = viewer.caller().isService() || table.visibility().bypassesRules();
    }

    /** Returns the table's policy, or empty if it has none or the viewer is exempt from it. */
    public Optional<Policy> policy() {
        return Optional.ofNullable(table.options().policy())
                .filter(policy ->
                        !exempt && !(policy.adminBypass() && viewer.caller().hasRole(List.of(Caller.ADMIN))));
    }

    public Optional<Permission> permission(Action action) {
        return exempt ? Optional.empty() : viewer.permissions().permission(table.qualifiedName(), action);
    }

    /** Returns whether a policy, a stored permission or a field rule applies to the action. */
    public boolean applyTo(Action action) {
        Map<String, FieldRule> ofFields = action == Action.READ
                ? table.options().readRules()
                : table.options().writeRules();
        return policy().isPresent() || permission(action).isPresent() || (!exempt && !ofFields.isEmpty());
    }

    /** @throws Failure 403 if the policy has no rule for the action */
    public void require(Action action) {
        if (policy().filter(policy -> !policy.rules().containsKey(action)).isPresent()) {
            throw ErrorCode.FORBIDDEN.failure(
                    "The rules of " + table.name() + " do not let you " + action.word() + " its rows");
        }
    }

    /**
     * Returns the conditions that a stored row must meet before the action. A row that cannot be read cannot be
     * changed.
     */
    public List<NamedCondition> before(Action action) {
        List<NamedCondition> conditions = scope();
        policy().ifPresent(policy -> {
            if (action != Action.READ && policy.rules().containsKey(Action.READ)) {
                conditions.add(named(policy, Action.READ));
            }
            conditions.add(named(policy, action));
        });
        if (action != Action.READ) {
            permission(Action.READ)
                    .ifPresent(stored ->
                            conditions.add(new NamedCondition("the stored filter for read", stored.filter())));
        }
        permission(action)
                .ifPresent(stored ->
                        conditions.add(new NamedCondition("the stored filter for " + action.word(), stored.filter())));
        return conditions;
    }

    /** Returns the conditions that a row must meet after the action has written it. */
    public List<NamedCondition> after(Action action) {
        List<NamedCondition> conditions = scope();
        policy().ifPresent(policy -> conditions.add(named(policy, action)));
        permission(action)
                .ifPresent(stored ->
                        conditions.add(new NamedCondition("the stored check for " + action.word(), stored.check())));
        return conditions;
    }

    /** Returns whether the column is hidden from the viewer in every row, as if it did not exist. */
    public boolean hides(String column) {
        return rule(table.options().readRules(), column)
                        .filter(rule -> rule.excludes(viewer.caller()))
                        .isPresent()
                || permission(Action.READ)
                        .filter(stored -> !stored.covers(column))
                        .isPresent();
    }

    /** Returns the condition under which a row's column can be read, or empty if that does not depend on the row. */
    public Optional<Condition> readCondition(String column) {
        return rule(table.options().readRules(), column)
                .filter(FieldRule::byRow)
                .map(FieldRule::condition);
    }

    /** Returns whether the viewer can read the column in every row that they can see. */
    public boolean shows(String column) {
        return !hides(column) && readCondition(column).isEmpty();
    }

    public boolean showsKey() {
        return !table.key().isEmpty() && table.key().stream().allMatch(this::shows);
    }

    /** Returns whether a field rule forbids the viewer to set the column in any row. */
    public boolean forbids(String column) {
        return rule(table.options().writeRules(), column)
                .filter(rule -> rule.excludes(viewer.caller()))
                .isPresent();
    }

    /** Returns the condition under which a row's column can be set, or empty if that does not depend on the row. */
    public Optional<Condition> writeCondition(String column) {
        return rule(table.options().writeRules(), column)
                .filter(FieldRule::byRow)
                .map(FieldRule::condition);
    }

    private Optional<FieldRule> rule(Map<String, FieldRule> rules, String column) {
        return exempt ? Optional.empty() : Optional.ofNullable(rules.get(column));
    }

    private List<NamedCondition> scope() {
        List<NamedCondition> conditions = new ArrayList<>();
        if (!table.visibility().scope().equals(Condition.always())) {
            conditions.add(new NamedCondition(
                    "the resource's scope", table.visibility().scope()));
        }
        return conditions;
    }

    private static NamedCondition named(Policy policy, Action action) {
        return new NamedCondition("policy." + action.word(), policy.rules().getOrDefault(action, Condition.never()));
    }
}
