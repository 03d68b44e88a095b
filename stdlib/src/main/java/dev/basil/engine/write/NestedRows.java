package dev.basil.engine.write;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.BooleanNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.error.Failure;
import dev.basil.util.error.FieldError;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** The child rows that one parent's input gives for one relation. */
record NestedRows(PendingRow parent, Mode mode, List<Member> members) {
    /**
     * Decides what happens to children that are sent with an existing key, and to stored children that are not sent.
     */
    enum Mode {
        DIFF,
        REPLACE,
        APPEND
    }

    /** One child in the input. */
    record Member(String path, JsonNode row, boolean removed) {}

    /**
     * Parses a relation's input, which is an array, <code>{"_write_mode": mode, "data": [...]}</code> or, for a
     * one-to-one relation, the row itself or null.
     */
    static NestedRows read(PendingRow parent, String relation, boolean toOne) {
        JsonNode given = requireNonNull(parent.related.get(relation));
        String path = parent.at(relation);
        if (toOne && given.isNull()) {
            return new NestedRows(parent, Mode.DIFF, List.of());
        }
        if (toOne && given.isObject() && !given.has("_write_mode")) {
            return new NestedRows(parent, Mode.DIFF, List.of(member(path, given)));
        }
        JsonNode rows = given.isObject() ? given.path("data") : given;
        if (!rows.isArray()
                || (given.isObject() && !Set.of("_write_mode", "data").containsAll(Json.keys(given)))) {
            throw invalid(path, FieldError.Code.TYPE, "must be an array, or an object with _write_mode and data");
        }
        String word = given.path("_write_mode").asText("diff");
        Mode mode = Stream.of(Mode.values())
                .filter(known -> known.name().toLowerCase(Locale.ROOT).equals(word))
                .findFirst()
                .orElseThrow(() ->
                        invalid(path + "._write_mode", FieldError.Code.ENUM, "must be one of diff, replace, append"));
        return new NestedRows(
                parent,
                mode,
                IntStream.range(0, rows.size())
                        .mapToObj(i -> member(path + "[" + i + "]", rows.path(i)))
                        .toList());
    }

    static Failure invalid(String path, FieldError.Code code, String message) {
        return Failure.invalid(List.of(FieldError.of(path, code, message)));
    }

    private static Member member(String path, JsonNode row) {
        if (!(row instanceof ObjectNode object)) {
            return new Member(path, row, false);
        }
        ObjectNode copy = Json.object().setAll(object);
        JsonNode removed = requireNonNullElse(copy.remove("_delete"), BooleanNode.FALSE);
        if (!removed.isBoolean()) {
            throw invalid(path + "._delete", FieldError.Code.TYPE, "must be true or false");
        }
        return new Member(path, copy, removed.booleanValue());
    }
}
