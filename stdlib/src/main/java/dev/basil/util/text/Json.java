package dev.basil.util.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.core.io.JsonStringEncoder;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.NullNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.error.ErrorCode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.UnaryOperator;

/** The shared JSON mapper and helpers for it. Decimals are read exactly and keep their trailing zeros. */
public final class Json {
    public static final JsonMapper MAPPER = JsonMapper.builder(JsonFactory.builder()
                    .streamReadConstraints(StreamReadConstraints.builder()
                            .maxStringLength(Integer.MAX_VALUE)
                            .build())
                    .build())
            .enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS)
            .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
            .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
            .build();

    private static final ObjectReader ONE_VALUE =
            MAPPER.reader().without(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

    private Json() {}

    public static ObjectNode object() {
        return MAPPER.createObjectNode();
    }

    public static ArrayNode array() {
        return MAPPER.createArrayNode();
    }

    /** Parses JSON that Basil or its database wrote. */
    public static JsonNode parse(String json) {
        return tryParse(json)
                .orElseThrow(
                        () -> ErrorCode.BAD_REQUEST.failure("A value is nested too deeply or has too many digits"));
    }

    public static JsonNode parse(byte[] json) {
        return parse(new String(json, UTF_8));
    }

    /** Parses the text, or returns empty if it is not exactly one JSON value. */
    public static Optional<JsonNode> tryParse(String json) {
        try {
            return Optional.of(MAPPER.readTree(json)).filter(node -> !node.isMissingNode());
        } catch (JsonProcessingException | NumberFormatException e) {
            return Optional.empty();
        }
    }

    public static byte[] bytes(JsonNode json) {
        try {
            return MAPPER.writeValueAsBytes(json);
        } catch (JsonProcessingException e) {
            throw new UncheckedIOException(e);
        }
    }

    public static String quote(String text) {
        return '"' + new String(JsonStringEncoder.getInstance().quoteAsString(text)) + '"';
    }

    /**
     * Returns the values of these keys in a JSON object, in the order of {@code keys} and with a null node for a
     * missing key. Other members are skipped without building their nodes.
     */
    public static List<JsonNode> members(byte[] object, List<String> keys) {
        Map<String, JsonNode> found = new HashMap<>();
        try (JsonParser parser = MAPPER.createParser(object)) {
            for (parser.nextToken();
                    found.size() < keys.size() && parser.nextFieldName() != null;
                    parser.skipChildren()) {
                String key = parser.currentName();
                parser.nextToken();
                if (keys.contains(key)) {
                    found.put(key, ONE_VALUE.readTree(parser));
                }
            }
        } catch (IOException e) {
            throw ErrorCode.BAD_REQUEST.failure("A value is nested too deeply or has too many digits");
        }
        return keys.stream()
                .map(key -> found.getOrDefault(key, NullNode.getInstance()))
                .toList();
    }

    public static List<JsonNode> elements(JsonNode array) {
        return array.valueStream().toList();
    }

    /** Replaces each member of an object, or each item of an array, in place. Returns the node that it was given. */
    public static JsonNode replaceChildren(JsonNode node, UnaryOperator<JsonNode> change) {
        if (node instanceof ObjectNode object) {
            object.properties().forEach(member -> member.setValue(change.apply(member.getValue())));
        } else if (node instanceof ArrayNode array) {
            for (int i = 0; i < array.size(); i++) {
                array.set(i, change.apply(array.get(i)));
            }
        }
        return node;
    }

    public static List<String> keys(JsonNode object) {
        return object.propertyStream().map(Map.Entry::getKey).toList();
    }

    /** Returns a string's content without quotes, and any other value as JSON text. */
    public static String text(JsonNode value) {
        return value.isTextual() || value.isIntegralNumber() || value.isBoolean() ? value.asText() : value.toString();
    }
}
