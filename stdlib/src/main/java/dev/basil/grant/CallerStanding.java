package dev.basil.grant;

import dev.basil.access.Action;
import dev.basil.access.Caller;
import dev.basil.access.Permission;
import dev.basil.access.Standing;
import dev.basil.catalog.QualifiedName;
import dev.basil.database.Session;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One caller's standing for one request. Their grants are read when a rule first asks for them. */
public final class CallerStanding implements Standing {
    private final StoredPermissions permissions;
    private final GrantTemplates templates;
    private final Caller caller;
    private final Session session;
    private @Nullable List<Grants.Held> held;

    public CallerStanding(StoredPermissions permissions, GrantTemplates templates, Caller caller, Session session) {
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
    public Standing ofRole() {
        return new RoleStanding(permissions, permissions.version(), caller.role());
    }
}
