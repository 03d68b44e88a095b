package dev.basil.app.cli;

import dev.basil.app.server.Services;
import dev.basil.db.Session;
import dev.basil.model.RequestCallbacks;
import dev.basil.model.access.Action;
import dev.basil.model.access.Caller;
import dev.basil.plan.AccessRules;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.runtime.site.Site;
import dev.basil.util.text.Json;
import dev.basil.web.route.Route;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;

/**
 * A route through which people whom the site has not chosen can write.
 *
 * @param who the callers, in words for a message
 */
record OpenWrite(Route route, List<String> methods, String who) {
    private static final Operand.Claim CALLER_ID = new Operand.Claim("sub");
    private static final Caller NEW_ACCOUNT =
            Caller.of(Json.object().put("sub", "anybody").put("role", Caller.USER));

    /** Finds what anonymous callers can write, and while registration is open, what any account can beyond its own rows. */
    static List<OpenWrite> in(Site site, Services services, Session session) {
        Function<Caller, Viewer> viewer = caller -> Viewer.of(
                caller, Viewer.AccessMode.CLIENT, RequestCallbacks.NONE, services.permissionsOf(caller, session));
        List<OpenWrite> found = new ArrayList<>();
        for (Route route : site.router().routes()) {
            if (route.source().startsWith(Route.BUILT_IN)) {
                continue;
            }
            List<String> byAnybody = openWrites(route, viewer.apply(Caller.ANONYMOUS));
            found.add(new OpenWrite(route, byAnybody, "anonymous callers"));
            if (services.auth().registrationOpen()) {
                found.add(new OpenWrite(
                        route,
                        openWrites(route, viewer.apply(NEW_ACCOUNT)).stream()
                                .filter(method -> !byAnybody.contains(method))
                                .toList(),
                        "any account, and registration is open"));
            }
        }
        return found.stream().filter(write -> !write.methods.isEmpty()).toList();
    }

    boolean isOfResource() {
        return methods.stream()
                .anyMatch(method -> route.endpoint(method).orElseThrow().resource() != null);
    }

    String message() {
        return route.displayPath() + " (" + String.join(", ", methods) + ") is writable by " + who;
    }

    /**
     * Returns the route's write methods that are open to the viewer. A resource whose rules restrict callers to their
     * own rows does not count as open. A handler's code cannot be analysed, so only its gate is considered.
     */
    private static List<String> openWrites(Route route, Viewer viewer) {
        return route.methods().stream()
                .filter(method -> Action.ofMethod(method) != Action.READ)
                .filter(method -> {
                    Route.Endpoint endpoint = route.endpoint(method).orElseThrow();
                    return endpoint.gate().admits(viewer.caller())
                            && (endpoint.resource() == null
                                    || isOpen(
                                            new AccessRules(endpoint.resource().table(), viewer),
                                            Action.ofMethod(method),
                                            viewer.caller()));
                })
                .toList();
    }

    private static boolean isOpen(AccessRules accessRules, Action action, Caller caller) {
        if (action == Action.CREATE && assignsOwner(accessRules, caller)) {
            return false;
        }
        List<AccessRules.NamedCondition> conditions =
                action == Action.CREATE ? accessRules.after(action) : accessRules.before(action);
        return conditions.stream().allMatch(rule -> canBe(true, rule.condition(), caller));
    }

    /** A row in which the policy stores the caller's id is the caller's own. */
    private static boolean assignsOwner(AccessRules accessRules, Caller caller) {
        return caller.claim(CALLER_ID.name()).isPresent()
                && accessRules
                        .policy()
                        .filter(policy -> policy.set().containsValue(CALLER_ID))
                        .isPresent();
    }

    /**
     * Returns whether the condition can evaluate to {@code outcome} for a row that is not the caller's own, assuming
     * that the caller has no grants.
     */
    private static boolean canBe(boolean outcome, Condition condition, Caller caller) {
        if (condition instanceof Condition.HasRole wanted) {
            return caller.hasRole(wanted.roles()) == outcome;
        }
        if (condition instanceof Condition.HasClaim wanted) {
            return caller.hasClaim(wanted.name(), wanted.values()).equals(Optional.of(outcome));
        }
        if (condition instanceof Condition.Granted) {
            return !outcome;
        }
        if (condition instanceof Condition.Comparison test) {
            return !(test.operand() instanceof Operand.Claim claim)
                    || (caller.claim(claim.name()).isPresent() && outcome == (test.operator() == Operator.NEQ));
        }
        boolean wanted = outcome != (condition instanceof Condition.Not);
        Predicate<Condition> can = member -> canBe(wanted, member, caller);
        return outcome == (condition instanceof Condition.Or)
                ? condition.children().stream().anyMatch(can)
                : condition.children().stream().allMatch(can);
    }
}
