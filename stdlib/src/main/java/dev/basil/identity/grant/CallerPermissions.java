package dev.basil.identity.grant;

import dev.basil.db.Session;
import dev.basil.model.access.Action;
import dev.basil.model.access.Caller;
import dev.basil.model.access.Permission;
import dev.basil.model.access.RuntimePermissions;
import dev.basil.schema.catalog.QualifiedName;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One caller's standing for one request. Their grants are read when a rule first asks for them. */
public final class CallerPermissions implements RuntimePermissions {
    private final StoredPermissions permissions;
    private final GrantTemplates templates;
    private final Caller caller;
    private final Session session;
    private @Nullable List<Grants.Held> held;

    public CallerPermissions(StoredPermissions permissions, GrantTemplates templates, Caller caller, Session session) {
        this.permissions = permissions;
        this.templates = templates;
        this.caller = caller;
        this.session = session;
    }

    @Override
    public Optional<Permission> permission(QualifiedName table, Action action) {
        return permissions.find(table, caller.role(), action);
    }

    @Override
    public List<String> grantedIds(String permission, String scope) {
        Set<String> giving = templates.giving(permission, scope);
        if (held == null) {
            held = caller.id() == null ? List.of() : new Grants(session, templates).heldBy(caller.id());
        }
        return held.stream()
                .filter(grant -> giving.contains(grant.template()))
                .map(Grants.Held::scopeId)
                .distinct()
                .toList();
    }

    @Override
    public RuntimePermissions ofRole() {
        return new RolePermissions(permissions, permissions.version(), caller.role());
    }
}
