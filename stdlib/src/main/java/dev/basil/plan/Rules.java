package dev.basil.plan;

import dev.basil.access.Action;
import dev.basil.catalog.Column;
import dev.basil.model.Lens;
import dev.basil.query.Condition;
import dev.basil.query.Operand;

/** The one place where a table's rules become filters. Every table that a plan opens passes through here. */
final class Rules {
    private final Planner planner;

    Rules(Planner planner) {
        this.planner = planner;
    }

    /** The stored rows to which the viewer may do the action. */
    Filter permitted(Scope scope, Action action) {
        return present(scope).and(trusted(scope, scope.table().lens().scope()));
    }

    /** What must hold of a row once the action has written it. */
    Filter required(Scope scope, Action action) {
        return trusted(scope, scope.table().lens().scope());
    }

    /** A condition that the site's author wrote. */
    Filter trusted(Scope scope, Condition condition) {
        return new FilterPlanner(planner, scope).plan(condition);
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
