package dev.basil.grant;

import dev.basil.access.Action;
import dev.basil.access.Permission;
import dev.basil.access.Standing;
import dev.basil.catalog.QualifiedName;
import dev.basil.error.ErrorCode;
import java.util.List;
import java.util.Optional;

/** What one version of the stored permissions says of a role. It knows nobody's grants. */
record RoleStanding(StoredPermissions permissions, long version, String role) implements Standing {
    @Override
    public Optional<Permission> permission(QualifiedName table, Action action) {
        return permissions.find(table, role, action);
    }

    @Override
    public List<String> grantedIds(String permission, String scope) {
        throw ErrorCode.SITE.failure("A grant belongs to a caller, not to a role");
    }

    @Override
    public Standing ofRole() {
        return this;
    }
}
