package dev.basil.plan;

import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.schema.catalog.Relationship;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import org.jspecify.annotations.Nullable;

/**
 * A relationship that a name in a request resolved to, with the resource through which a client accesses its target.
 */
public record Link(
        Relationship relationship, Table target, @Nullable Resource resource) {
    /** Returns whether it leads from a {@code user} field to the public fields of its account. */
    public boolean isAccount() {
        return target.name().equals(FieldType.Ref.ACCOUNTS);
    }

    /**
     * Returns the target table. A client gets it under the same gate, rate limit and scope as in a direct request.
     *
     * @throws Failure if the action is turned off, its gate refuses the caller, or the caller is over its rate limit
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
