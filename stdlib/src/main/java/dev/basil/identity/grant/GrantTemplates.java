package dev.basil.identity.grant;

import static java.util.stream.Collectors.toSet;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
import java.util.Map;
import java.util.Optional;
import java.util.Set;

/** The sets of permissions that can be granted, by name, as the settings declare them. */
public record GrantTemplates(Map<String, Template> byName) {
    /** {@code scope} is the kind of thing in which the permissions hold, such as {@code Family}. */
    public record Template(String scope, Set<String> permissions) {}

    /** @throws Failure 400 if there is none of that name */
    public Template named(String name) {
        return Optional.ofNullable(byName.get(name))
                .orElseThrow(() -> ErrorCode.BAD_REQUEST.failure(
                        "There is no grant template \"" + name + "\". " + Spelling.advice(name, byName.keySet())));
    }

    /** The settings may have changed since a grant was made, and its id means nothing in another kind of scope. */
    boolean hasScope(String name, String scope) {
        return byName.containsKey(name) && named(name).scope().equals(scope);
    }

    /** @throws Failure if no template gives it, which can only be a mistake in a policy */
    Set<String> giving(String permission, String scope) {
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
