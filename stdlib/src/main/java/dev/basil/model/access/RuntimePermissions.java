package dev.basil.model.access;

import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.error.Failure;
import java.util.List;
import java.util.Optional;

/** The stored permissions and grants that apply to a caller. Admins can change them while the site runs. */
public interface RuntimePermissions {
    RuntimePermissions NONE = new RuntimePermissions() {
        @Override
        public Optional<Permission> permission(QualifiedName table, Action action) {
            return Optional.empty();
        }

        @Override
        public List<String> grantedIds(String permission, String scope) {
            return List.of();
        }

        @Override
        public RuntimePermissions ofRole() {
            return this;
        }
    };

    /** Returns the stored permission of the caller's role for this table and action, if there is one. */
    Optional<Permission> permission(QualifiedName table, Action action);

    /**
     * Returns the ids of the scopes of this kind in which the caller currently holds the permission.
     *
     * @throws Failure if the settings declare no such permission for that kind of scope
     */
    List<String> grantedIds(String permission, String scope);

    /**
     * Returns the permissions that all callers with this role share. Two results are equal only if they give the same
     * answers.
     */
    RuntimePermissions ofRole();
}
