package dev.basil.model;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.model.access.RateLimit;
import dev.basil.query.Condition;
import dev.basil.util.text.Json;
import org.jspecify.annotations.Nullable;

/** Calls the functions that a site's scripts gave as options. Each is known by a key. */
public interface RequestCallbacks {
    /** For work in which no script takes part: no scope narrows, and no hook changes anything. */
    RequestCallbacks NONE = new RequestCallbacks() {
        @Override
        public Condition condition(String key, @Nullable String value) {
            return Condition.always();
        }

        @Override
        public JsonNode hook(Hook hook, String key, ArrayNode changes) {
            return Json.array()
                    .addAll(changes.valueStream()
                            .map(change -> change.path("row"))
                            .toList());
        }
    };

    /** The condition that a resource's scope makes of the request, or a custom parameter of its {@code value}. */
    Condition condition(String key, @Nullable String value);

    /** Runs a hook on each row, given as <code>{action, row, previous}</code>, and gives the rows as it left them. */
    JsonNode hook(Hook hook, String key, ArrayNode changes);

    /**
     * Counts the request against a rate limit, unless it has counted there already.
     *
     * @throws dev.basil.util.error.Failure 429 past the limit
     */
    default void charge(RateLimit limit) {}
}
