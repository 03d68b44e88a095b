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

    /** The stored rows that exist for the viewer and that the action may reach. */
    Filter permitted(TableScope scope, Action action) {
        return present(scope).and(all(scope, accessRules(scope).before(action)));
    }

    /** The same scope with the viewer's field rules on its columns. */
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

    /** A condition of the site's own. It sees every column, and every row of the tables that it reaches. */
    Filter trusted(TableScope scope, Condition condition) {
        return FilterPlanner.trusted(planner, scope.ofRules()).plan(condition);
    }

    private Filter all(TableScope scope, List<AccessRules.NamedCondition> demands) {
        return demands.isEmpty()
                ? Filter.always()
                : Filter.allOf(demands.stream()
                        .map(demand -> trusted(scope, demand.condition()))
                        .distinct()
                        .toList());
    }

    private AccessRules accessRules(TableScope scope) {
        return new AccessRules(scope.table(), planner.viewer());
    }

    private static Filter present(TableScope scope) {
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
