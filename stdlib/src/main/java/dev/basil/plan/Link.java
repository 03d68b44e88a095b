package dev.basil.plan;

import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.schema.catalog.Relationship;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import org.jspecify.annotations.Nullable;

/** A relationship that a name in a request was found to mean, with the resource by which a client reaches its target. */
public record Link(
        Relationship relationship, Table target, @Nullable Resource resource) {
    /**
     * The target, on the terms on which a client could do the action to it directly.
     *
     * @throws Failure if the action is off, its gate refuses the caller, or they are past its rate limit
     */
    public Table open(Viewer viewer, Action action) {
        if (resource == null || viewer.accessMode() != Viewer.AccessMode.CLIENT) {
            return target;
        }
        if (resource.gate(action).isEmpty()) {
            throw action == Action.READ
                    ? ErrorCode.UNKNOWN_RELATIONSHIP.failure(
                            "'" + resource.name() + "' cannot be embedded, because reading it is turned off")
                    : ErrorCode.FORBIDDEN.failure(
                            "The action " + action.word() + " is turned off for " + resource.name());
        }
        return resource.admit(viewer.caller(), action, viewer.callbacks(), true);
    }
}
