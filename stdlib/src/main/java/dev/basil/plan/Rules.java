package dev.basil.plan;

import dev.basil.access.Action;
import dev.basil.catalog.Column;
import dev.basil.model.Lens;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The one place where a table's rules become filters. Every table that a plan opens passes through here. */
final class Rules {
    private final Planner planner;

    Rules(Planner planner) {
        this.planner = planner;
    }

    /** The stored rows that exist for the viewer and that the action may reach. */
    Filter permitted(Scope scope, Action action) {
        return present(scope).and(all(scope, rights(scope).before(action)));
    }

    /** The same scope with the viewer's field rules on its columns. */
    Scope masked(Scope scope) {
        Rights rights = rights(scope);
        boolean client = planner.viewer().reach() == Viewer.Reach.CLIENT
                && !scope.table().lens().unrestricted();
        if (!rights.bind(Action.READ)) {
            return client ? scope.with(Scope.Masks.CLIENT) : scope;
        }
        Set<String> hidden = new HashSet<>();
        Map<String, Filter> conditional = new HashMap<>();
        for (String column : scope.table().relation().columnNames()) {
            if (rights.hides(column)) {
                hidden.add(column);
            } else {
                rights.readCondition(column).ifPresent(condition -> conditional.put(column, trusted(scope, condition)));
            }
        }
        return scope.with(new Scope.Masks(hidden, conditional, client, false));
    }

    /** A condition of the site's own. It sees every column, and every row of the tables that it reaches. */
    Filter trusted(Scope scope, Condition condition) {
        return FilterPlanner.trusted(planner, scope.ofRules()).plan(condition);
    }

    private Filter all(Scope scope, List<Rights.Demand> demands) {
        return demands.isEmpty()
                ? Filter.always()
                : Filter.allOf(demands.stream()
                        .map(demand -> trusted(scope, demand.condition()))
                        .distinct()
                        .toList());
    }

    private Rights rights(Scope scope) {
        return new Rights(scope.table(), planner.viewer());
    }

    private static Filter present(Scope scope) {
        Column deletion = scope.table().deletion();
        Lens.Deleted deleted = scope.table().lens().deleted();
        if (deletion == null || deleted == Lens.Deleted.INCLUDED) {
            return Filter.always();
        }
        return new Filter.Is(
                scope.stored(deletion.name()),
                deleted == Lens.Deleted.ONLY ? Operand.Truth.NOT_NULL : Operand.Truth.NULL);
    }
}
