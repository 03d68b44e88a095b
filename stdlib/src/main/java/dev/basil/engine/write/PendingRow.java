package dev.basil.engine.write;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.model.access.Action;
import dev.basil.util.error.FieldError;
import dev.basil.util.text.Json;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/** One row on its way through a write. Each stage fills in more of it. */
final class PendingRow {
    /** Where the row stands in the input, such as {@code items[2]}. */
    final String path;

    /** The input, without its relation keys. */
    final JsonNode given;

    /** What the input holds for each relation. */
    final Map<String, JsonNode> related = new LinkedHashMap<>();

    /** The fields that Basil itself put in the input, which may be read-only. */
    final Set<String> supplied = new HashSet<>();

    /** The columns that go back to the database's defaults. */
    final Set<String> defaulted = new TreeSet<>();

    /** The columns that an upsert writes over a stored row's. */
    final Set<String> merged = new TreeSet<>();

    Action action;

    /** The values to write. */
    ObjectNode values = Json.object();

    /** The row as it was, if there was one and it was looked up. */
    @Nullable
    ObjectNode previous;

    /** The row as the database returned it; null until then, and for good if it was skipped. */
    byte @Nullable [] json;

    private @Nullable ObjectNode stored;

    PendingRow(Action action, String path, JsonNode given) {
        this.action = action;
        this.path = path;
        this.given = given;
    }

    /** A change to a stored row. */
    static PendingRow of(Action action, String path, JsonNode given, ObjectNode previous) {
        PendingRow pending = new PendingRow(action, path, given);
        pending.previous = previous;
        return pending;
    }

    /** A row that a statement has changed without its being looked up first. */
    static PendingRow returned(Action action, byte[] json) {
        PendingRow pending = new PendingRow(action, "", Json.object());
        pending.json = json;
        return pending;
    }

    ObjectNode stored() {
        if (stored == null) {
            stored = (ObjectNode) Json.parse(requireNonNull(json));
        }
        return stored;
    }

    /** The row as it will be, as far as that can be known before it is written. */
    ObjectNode expected() {
        ObjectNode row = previous == null ? Json.object() : previous.deepCopy();
        defaulted.forEach(row::putNull);
        values.forEachEntry((name, value) -> {
            if (previous == null || merged.isEmpty() || merged.contains(name)) {
                row.set(name, value);
            }
        });
        return row;
    }

    /** The form in which a hook is told of the change. */
    ObjectNode describe(JsonNode row) {
        return Json.object()
                .put("action", action.word())
                .<ObjectNode>set("row", row)
                .set("previous", previous);
    }

    String at(String field) {
        return FieldError.path(path, field);
    }
}
