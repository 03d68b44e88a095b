package dev.basil.model;

import dev.basil.access.Action;
import dev.basil.access.Caller;
import dev.basil.access.Gate;
import java.util.Map;
import java.util.Optional;

/**
 * A table that clients reach directly, under a name.
 *
 * @param access the gate of each action that is on
 * @param scoped whether a script adds a condition to every use of it
 */
public record Resource(String name, Table table, Map<Action, Gate> access, boolean scoped) {
    public Optional<Gate> gate(Action action) {
        return Optional.ofNullable(access.get(action));
    }

    public boolean admits(Caller caller, Action action) {
        return gate(action).filter(gate -> gate.admits(caller)).isPresent();
    }
}
