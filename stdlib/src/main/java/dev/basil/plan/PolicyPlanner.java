package dev.basil.plan;

import dev.basil.model.RowVisibility;
import dev.basil.model.access.Action;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.schema.catalog.Column;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The one place where a table's rules become filters. Every table that a plan opens passes through here. */
final class PolicyPlanner {
    private final Planner planner;

    PolicyPlanner(Planner planner) {
        this.planner = planner;
    }

    /** Returns the filter for the stored rows that the viewer can see and may perform the action on. */
    Filter permitted(TableScope scope, Action action) {
        return softDeleteFilter(scope).and(all(scope, accessRules(scope).before(action)));
    }

    /** Returns the scope with the viewer's field rules applied to its columns. */
    TableScope masked(TableScope scope) {
        AccessRules accessRules = accessRules(scope);
        boolean client = planner.viewer().accessMode() == Viewer.AccessMode.CLIENT
                && !scope.table().visibility().bypassesRules();
        if (!accessRules.applyTo(Action.READ)) {
            return client ? scope.with(TableScope.Masks.CLIENT) : scope;
        }
        Set<String> hidden = new HashSet<>();
        Map<String, Filter> conditional = new HashMap<>();
        for (String column : scope.table().relation().columnNames()) {
            if (accessRules.hides(column)) {
                hidden.add(column);
            } else {
                accessRules
                        .readCondition(column)
                        .ifPresent(condition -> conditional.put(column, trusted(scope, condition)));
            }
        }
        return scope.with(new TableScope.Masks(hidden, conditional, client, false));
    }

    /** Plans a condition that the site defines. It can read every column, and every row of the tables that it names. */
    Filter trusted(TableScope scope, Condition condition) {
        return FilterPlanner.trusted(planner, scope.ofRules()).plan(condition);
    }

    private Filter all(TableScope scope, List<AccessRules.NamedCondition> conditions) {
        return conditions.isEmpty()
                ? Filter.always()
                : Filter.allOf(conditions.stream()
                        .map(named -> trusted(scope, named.condition()))
                        .distinct()
                        .toList());
    }

    private AccessRules accessRules(TableScope scope) {
        return new AccessRules(scope.table(), planner.viewer());
    }

    private static Filter softDeleteFilter(TableScope scope) {
        Column deletion = scope.table().deletion();
        RowVisibility.Deleted deleted = scope.table().visibility().deleted();
        if (deletion == null || deleted == RowVisibility.Deleted.INCLUDED) {
            return Filter.always();
        }
        return new Filter.Is(
                scope.stored(deletion.name()),
                deleted == RowVisibility.Deleted.ONLY ? Operand.Truth.NOT_NULL : Operand.Truth.NULL);
    }
}
