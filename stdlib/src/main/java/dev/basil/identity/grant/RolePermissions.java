package dev.basil.identity.grant;

import dev.basil.model.access.Action;
import dev.basil.model.access.Permission;
import dev.basil.model.access.RuntimePermissions;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.error.ErrorCode;
import java.util.List;
import java.util.Optional;

/** The stored permissions of one role at one version. It has no access to grants, which belong to single callers. */
record RolePermissions(StoredPermissions permissions, long version, String role) implements RuntimePermissions {
    @Override
    public Optional<Permission> permission(QualifiedName table, Action action) {
        return permissions.find(table, role, action);
    }

    @Override
    public List<String> grantedIds(String permission, String scope) {
        throw ErrorCode.SITE.failure("A grant belongs to a caller, not to a role");
    }

    @Override
    public RuntimePermissions ofRole() {
        return this;
    }
}
