package dev.basil.schema.catalog;

import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.NullNode;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import org.jspecify.annotations.Nullable;

/** Reads and writes PostgreSQL array literals, such as <code>{a,"b c",NULL}</code>. */
public final class ArrayLiteral {
    private static final int MAX_DIMENSIONS = 6;

    private final String text;
    private final DataType element;
    private int position;

    private ArrayLiteral(String text, DataType element) {
        this.text = text;
        this.element = element;
    }

    /** Parses an array literal into a JSON array, reading each item as the type {@code element}. */
    public static ArrayNode read(String text, DataType element) {
        ArrayLiteral reader = new ArrayLiteral(text.strip(), element);
        ArrayNode array = reader.array(1);
        if (reader.position < reader.text.length()) {
            throw reader.malformed();
        }
        return array;
    }

    public static String write(JsonNode array, DataType element) {
        boolean nests = !element.is(DataType.Kind.JSON);
        return array.valueStream()
                .map(item -> nests && item.isArray() ? write(item, element) : quote(Literals.of(item, element)))
                .collect(joining(",", "{", "}"));
    }

    public static String quote(@Nullable String item) {
        return item == null ? "NULL" : '"' + item.replace("\\", "\\\\").replace("\"", "\\\"") + '"';
    }

    private ArrayNode array(int dimension) {
        if (dimension > MAX_DIMENSIONS || !take('{')) {
            throw malformed();
        }
        ArrayNode items = Json.array();
        if (take('}')) {
            return items;
        }
        do {
            skipSpaces();
            items.add(peek() == '{' ? array(dimension + 1) : item());
        } while (take(','));
        if (!take('}')) {
            throw malformed();
        }
        return items;
    }

    private JsonNode item() {
        boolean quoted = take('"');
        int start = position;
        StringBuilder item = new StringBuilder();
        while ((quoted ? "\"" : ",{}\"").indexOf(peek()) < 0) {
            if (peek() == '\\') {
                position++;
            }
            item.append(peek());
            position++;
        }
        if (quoted) {
            position++;
            return Literals.toJson(item.toString(), element);
        }
        String bare = item.toString().strip();
        if (bare.isEmpty()) {
            throw malformed();
        }
        return text.substring(start, position).strip().equalsIgnoreCase("null")
                ? NullNode.getInstance()
                : Literals.toJson(bare, element);
    }

    private boolean take(char expected) {
        skipSpaces();
        boolean found = peek() == expected;
        position += found ? 1 : 0;
        return found;
    }

    private void skipSpaces() {
        while (Character.isWhitespace(peek())) {
            position++;
        }
    }

    private char peek() {
        if (position >= text.length()) {
            throw malformed();
        }
        return text.charAt(position);
    }

    private Failure malformed() {
        return ErrorCode.INVALID_VALUE.failure("malformed array literal: \"" + text + "\"");
    }
}
