package dev.basil.identity.grant;

import static java.util.stream.Collectors.toSet;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The named sets of permissions that can be granted, as declared in the settings. */
public record GrantTemplates(Map<String, Template> byName) {
    /** A set of permissions. {@code scope} is the kind of object that they apply to, such as {@code Family}. */
    public record Template(String scope, Set<String> permissions) {}

    /**
     * Returns the template with this name.
     *
     * @throws Failure 400 if there is none
     */
    public Template named(String name) {
        return Optional.ofNullable(byName.get(name))
                .orElseThrow(() -> ErrorCode.BAD_REQUEST.failure(
                        "There is no grant template \"" + name + "\". " + Spelling.advice(name, byName.keySet())));
    }

    /**
     * Returns whether the template exists and has this kind of scope. The settings may have changed since a grant was
     * made, and the grant's scope id is meaningless in another kind of scope.
     */
    boolean hasScope(String name, String scope) {
        return byName.containsKey(name) && named(name).scope().equals(scope);
    }

    /**
     * Returns the names of the templates that give the permission in this kind of scope.
     *
     * @throws Failure if there are none, which can only be a mistake in a policy
     */
    Set<String> namesGranting(String permission, String scope) {
        Set<String> names = byName.keySet().stream()
                .filter(name -> named(name).scope().equals(scope)
                        && named(name).permissions().contains(permission))
                .collect(toSet());
        if (names.isEmpty()) {
            throw ErrorCode.SITE.failure("No template under grants in basil.yaml gives \"" + permission
                    + "\" in the scope \"" + scope + "\"");
        }
        return names;
    }
}
