package dev.basil.plan;

import static java.util.Objects.requireNonNullElse;

import dev.basil.access.Caller;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.model.Callbacks;
import dev.basil.model.Model;
import dev.basil.model.Table;

/** Plans every condition that a site's tables carry, so that a misspelt column is a load error and not a failed request. */
public final class ModelCheck {
    private ModelCheck() {}

    public static Model verified(Model model) {
        Planner planner = new Planner(model, new Viewer(Caller.SYSTEM, Viewer.Reach.SCRIPT, Callbacks.NONE, null));
        for (Table table : model.declaredTables()) {
            try {
                table.options()
                        .rules()
                        .forEach(rule -> planner.rules().trusted(planner.open(table, null), rule.check()));
            } catch (Failure failure) {
                throw ErrorCode.SITE.failure(("Table \"" + table.name() + "\": " + failure.message() + ". "
                                + requireNonNullElse(failure.hint(), ""))
                        .strip());
            }
        }
        return model;
    }
}
