package dev.basil.ops.copy;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.DecimalNode;
import com.fasterxml.jackson.databind.node.DoubleNode;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.util.text.Secrets;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The number of rows in a table, and the sum of their digests, which does not depend on their order or their database. */
public record Checksum(long rows, long sum) {
    static final Checksum EMPTY = new Checksum(0, 0);

    /** Adds a row, whose values are read as the types of the columns. */
    Checksum plus(List<@Nullable String> row, List<Column> columns) {
        MessageDigest digest = Secrets.sha256();
        for (int i = 0; i < row.size(); i++) {
            String text = row.get(i);
            String value = text == null ? "" : canonical(text, columns.get(i).type());
            digest.update(((text == null ? -1 : value.length()) + ":" + value).getBytes(UTF_8));
        }
        return new Checksum(rows + 1, sum + ByteBuffer.wrap(digest.digest()).getLong());
    }

    public String hex() {
        return HexFormat.of().toHexDigits(sum);
    }

    @Override
    public String toString() {
        return rows + " rows with checksum " + hex();
    }

    /** Returns the one spelling that equal values share. Those that only PostgreSQL has, such as NaN, are spelled one way already. */
    private static String canonical(String text, DataType type) {
        try {
            return type.is(DataType.Kind.TEXT) || type.is(DataType.Kind.BYTES)
                    ? text
                    : canonical(Literals.toJson(text, type), type).toString();
        } catch (Failure onlyInPostgres) {
            return text;
        }
    }

    private static JsonNode canonical(JsonNode value, DataType type) {
        if (value.isNumber()) {
            return type.is(DataType.Kind.FLOAT)
                    ? DoubleNode.valueOf(value.doubleValue())
                    : DecimalNode.valueOf(value.decimalValue().stripTrailingZeros());
        }
        if (value.isArray()) {
            DataType element = requireNonNullElse(type.element(), type);
            return Json.array()
                    .addAll(value.valueStream()
                            .map(item -> canonical(item, element))
                            .toList());
        }
        if (value.isObject()) {
            Map<String, JsonNode> sorted = new TreeMap<>();
            value.forEachEntry((key, member) -> sorted.put(key, canonical(member, type)));
            return Json.object().setAll(sorted);
        }
        return value;
    }
}
