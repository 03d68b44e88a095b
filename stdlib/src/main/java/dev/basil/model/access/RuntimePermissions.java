package dev.basil.model.access;

import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.error.Failure;
import java.util.List;
import java.util.Optional;

/** What admins have given a caller, or taken from them, while the site runs. */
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

    /** The stored permission of the caller's role. */
    Optional<Permission> permission(QualifiedName table, Action action);

    /**
     * The ids of the scopes of this kind in which the caller holds the permission now.
     *
     * @throws Failure if the settings declare no such permission for that kind of scope
     */
    List<String> grantedIds(String permission, String scope);

    /** The part that all callers of the role share. Two of these are equal only if they give the same answers. */
    RuntimePermissions ofRole();
}
