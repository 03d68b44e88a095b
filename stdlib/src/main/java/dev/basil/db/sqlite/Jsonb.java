package dev.basil.db.sqlite;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeType;
import com.fasterxml.jackson.databind.node.TextNode;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.util.text.Json;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The order, containment and text of PostgreSQL's {@code jsonb} and arrays. */
final class Jsonb {
    private static final List<JsonNodeType> RANKS = List.of(
            JsonNodeType.NULL,
            JsonNodeType.STRING,
            JsonNodeType.NUMBER,
            JsonNodeType.BOOLEAN,
            JsonNodeType.ARRAY,
            JsonNodeType.OBJECT);
    private static final Comparator<String> BY_BYTES =
            (left, right) -> Arrays.compareUnsigned(left.getBytes(UTF_8), right.getBytes(UTF_8));
    private static final Comparator<String> KEY_ORDER =
            Comparator.comparingInt((String key) -> key.getBytes(UTF_8).length).thenComparing(BY_BYTES);

    private Jsonb() {}

    /** Parses a stored value. Text that is not JSON is taken as a JSON string. */
    static JsonNode read(String text) {
        return Json.tryParse(text).orElseGet(() -> TextNode.valueOf(text));
    }

    static int compare(JsonNode left, JsonNode right) {
        if (left.getNodeType() != right.getNodeType()) {
            return Integer.compare(RANKS.indexOf(left.getNodeType()), RANKS.indexOf(right.getNodeType()));
        }
        if (left.size() != right.size()) {
            return Integer.compare(left.size(), right.size());
        }
        return switch (left.getNodeType()) {
            case STRING -> BY_BYTES.compare(left.textValue(), right.textValue());
            case NUMBER -> left.decimalValue().compareTo(right.decimalValue());
            case BOOLEAN -> Boolean.compare(left.booleanValue(), right.booleanValue());
            default -> Arrays.compare(parts(left), parts(right), Jsonb::compare);
        };
    }

    /** SQL arrays, unlike JSON's, compare by their elements before their length. */
    static int compareArrays(JsonNode left, JsonNode right) {
        return Arrays.compare(
                parts(left),
                parts(right),
                Comparator.comparing(JsonNode::isNull).thenComparing(Jsonb::compare));
    }

    static boolean contains(JsonNode whole, JsonNode part) {
        return includes(
                whole, whole.isArray() && part.isValueNode() ? Json.array().add(part) : part);
    }

    static boolean overlaps(JsonNode left, JsonNode right) {
        return left.valueStream()
                .anyMatch(item -> !item.isNull() && right.valueStream().anyMatch(other -> compare(item, other) == 0));
    }

    /**
     * As PostgreSQL's {@code ?} operators: a key matches a key of an object, an item of an array, or the string itself.
     */
    static boolean hasKeys(JsonNode value, JsonNode keys, boolean all) {
        Predicate<JsonNode> has = key -> value.isObject() ? value.has(key.asText()) : contains(value, key);
        Stream<JsonNode> named = keys.valueStream().filter(JsonNode::isTextual);
        return all ? named.allMatch(has) : named.anyMatch(has);
    }

    static String text(JsonNode value) {
        if (value.isObject()) {
            return keys(value)
                    .map(key -> Json.quote(key) + ": " + text(value.path(key)))
                    .collect(joining(", ", "{", "}"));
        }
        if (value.isArray()) {
            return value.valueStream().map(Jsonb::text).collect(joining(", ", "[", "]"));
        }
        return value.isNumber() ? requireNonNull(Literals.of(value, DataType.NUMERIC)) : value.toString();
    }

    private static boolean includes(JsonNode whole, JsonNode part) {
        if (part.isObject()) {
            return whole.isObject()
                    && part.propertyStream()
                            .allMatch(member -> whole.has(member.getKey())
                                    && includes(whole.path(member.getKey()), member.getValue()));
        }
        if (part.isArray()) {
            return whole.isArray()
                    && part.valueStream()
                            .allMatch(item -> whole.valueStream().anyMatch(candidate -> includes(candidate, item)));
        }
        return compare(whole, part) == 0;
    }

    private static JsonNode[] parts(JsonNode container) {
        Stream<JsonNode> parts = container.isObject()
                ? keys(container).flatMap(key -> Stream.of(TextNode.valueOf(key), container.path(key)))
                : container.valueStream();
        return parts.toArray(JsonNode[]::new);
    }

    private static Stream<String> keys(JsonNode object) {
        return Json.keys(object).stream().sorted(KEY_ORDER);
    }
}
