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

/** Which of a table's rules bind a viewer, and what they say that needs no row to be known. */
public final class AccessRules {
    private final Table table;
    private final Viewer viewer;
    private final boolean exempt;

    /** A condition that binds the viewer, under the name by which the site's author knows it. */
    public record NamedCondition(String name, Condition condition) {}

    public AccessRules(Table table, Viewer viewer) {
        this.table = table;
        this.viewer = viewer;
        this.exempt = viewer.caller().isService() || table.visibility().bypassesRules();
    }

    /** The policy, unless the viewer is let past it. */
    public Optional<Policy> policy() {
        return Optional.ofNullable(table.options().policy())
                .filter(policy ->
                        !exempt && !(policy.adminBypass() && viewer.caller().hasRole(List.of(Caller.ADMIN))));
    }

    public Optional<Permission> permission(Action action) {
        return exempt ? Optional.empty() : viewer.permissions().permission(table.qualifiedName(), action);
    }

    /** Whether any rule has a say in the action. */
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

    /** What must hold of a stored row for the action to reach it. A row that cannot be read cannot be changed. */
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

    /** What must hold of a row that the action has written. */
    public List<NamedCondition> after(Action action) {
        List<NamedCondition> conditions = scope();
        policy().ifPresent(policy -> conditions.add(named(policy, action)));
        permission(action)
                .ifPresent(stored ->
                        conditions.add(new NamedCondition("the stored check for " + action.word(), stored.check())));
        return conditions;
    }

    /** Whether the column does not exist for the viewer's reads. */
    public boolean hides(String column) {
        return rule(table.options().readRules(), column)
                        .filter(rule -> rule.excludes(viewer.caller()))
                        .isPresent()
                || permission(Action.READ)
                        .filter(stored -> !stored.covers(column))
                        .isPresent();
    }

    /** The rows in which the column can be read, if not all. */
    public Optional<Condition> readCondition(String column) {
        return rule(table.options().readRules(), column)
                .filter(FieldRule::byRow)
                .map(FieldRule::condition);
    }

    /** Whether the viewer reads the column in every row that they see. */
    public boolean shows(String column) {
        return !hides(column) && readCondition(column).isEmpty();
    }

    public boolean showsKey() {
        return !table.key().isEmpty() && table.key().stream().allMatch(this::shows);
    }

    /** Whether the code forbids the viewer to set the column, whatever the row. */
    public boolean forbids(String column) {
        return rule(table.options().writeRules(), column)
                .filter(rule -> rule.excludes(viewer.caller()))
                .isPresent();
    }

    /** The rows in which the column can be set, if not all. */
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
