package dev.basil.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import dev.basil.model.access.Action;
import dev.basil.model.access.Caller;
import dev.basil.model.access.Gate;
import dev.basil.model.access.RateLimit;
import dev.basil.query.PageSize;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Options;
import java.time.Duration;
import java.util.Collection;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A table that clients reach directly, under a name.
 *
 * @param access the gate of each action that is on
 * @param page its page size under {@code /api}
 * @param scope the key of the script that adds a condition to every use of it
 * @param params the key of the script for each custom query parameter
 * @param cache how long a result may be kept; null for not at all
 * @param rateLimit null when its requests are not limited
 */
public record Resource(
        String name,
        Table table,
        Map<Action, Gate> access,
        PageSize page,
        @Nullable String scope,
        Map<String, String> params,
        @Nullable Duration cache,
        boolean realtime,
        @Nullable RateLimit rateLimit) {
    private static final Set<String> RESERVED_PARAMS =
            Set.of("select", "order", "limit", "offset", "cursor", "and", "or", "columns", "on_conflict");

    /** Reads the options of {@code api.resource}, in which each function has been replaced by its key. */
    public static Resource read(String name, Table table, JsonNode json, String owner, PageSize standard) {
        Options options = Options.of(json, owner, "access", "page", "params", "scope", "cache", "realtime");
        Map<String, String> params = new HashMap<>();
        options.get("params").forEachEntry((param, key) -> {
            if (RESERVED_PARAMS.contains(param)) {
                throw options.mistake(
                        "\"" + param + "\" is part of the query grammar, so it cannot be a custom parameter");
            }
            params.put(param, key.asText());
        });
        return new Resource(
                name,
                table,
                access(options, owner),
                page(options.nested("page", "default", "max"), standard),
                options.text("scope").orElse(null),
                params,
                options.get("cache").equals(BooleanNode.FALSE)
                        ? null
                        : options.duration("cache").orElse(null),
                options.flag("realtime", false),
                null);
    }

    public Optional<Gate> gate(Action action) {
        return Optional.ofNullable(access.get(action));
    }

    public boolean admits(Caller caller, Action action) {
        return gate(action).filter(gate -> gate.admits(caller)).isPresent();
    }

    /** @throws Failure 405 if the action is off, and 401 or 403 if its gate refuses the caller */
    public void check(Caller caller, Action action) {
        gate(action)
                .orElseThrow(() -> ErrorCode.METHOD_NOT_ALLOWED.failure(
                        "The action " + action.word() + " is turned off for " + name))
                .check(caller);
    }

    /**
     * Lets the caller do the action: checks its gate, counts against the rate limit, and gives the table within its scope.
     *
     * @param nested whether the caller came through another resource, in which case only an explicit rate limit counts
     */
    public Table admit(Caller caller, Action action, RequestCallbacks callbacks, boolean nested) {
        check(caller, action);
        if (rateLimit != null && (!nested || rateLimit.explicit())) {
            callbacks.charge(rateLimit);
        }
        return scoped(callbacks);
    }

    /** The table as this request may see it. */
    public Table scoped(RequestCallbacks callbacks) {
        return scope == null ? table : table.scoped(callbacks.condition(scope, null));
    }

    public Resource without(Collection<Action> off) {
        Map<Action, Gate> left = new HashMap<>(access);
        off.forEach(left::remove);
        return new Resource(name, table, left, page, scope, params, cache, realtime, rateLimit);
    }

    public Resource withRateLimit(@Nullable RateLimit limit) {
        return new Resource(name, table, access, page, scope, params, cache, realtime, limit);
    }

    private static Map<Action, Gate> access(Options options, String owner) {
        JsonNode given = options.get("access");
        Map<Action, Gate> gates = new EnumMap<>(Action.class);
        if (given.isObject()) {
            Options.of(given, owner + ", access", Action.words());
        }
        for (Action action : Action.values()) {
            JsonNode gate = given.isObject() ? given.path(action.word()) : given;
            if (given.isMissingNode()) {
                gates.put(action, Gate.SIGNED_IN);
            } else if (!gate.isMissingNode() && !gate.equals(BooleanNode.FALSE)) {
                gates.put(action, Gate.read(gate, owner + ", access"));
            }
        }
        return gates;
    }

    private static PageSize page(Options page, PageSize standard) {
        Optional<Integer> size = page.count("default", 1);
        int max = page.count("max", 1).orElse(Math.max(standard.max(), size.orElse(0)));
        if (size.orElse(0) > max) {
            throw page.mistake("default is greater than max");
        }
        return new PageSize(size.orElse(Math.min(standard.standard(), max)), max);
    }
}
