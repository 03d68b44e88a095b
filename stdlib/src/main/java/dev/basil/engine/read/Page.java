package dev.basil.engine.read;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.query.Read;
import dev.basil.util.text.Json;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A page of rows as the database rendered them, each a JSON object in UTF-8.
 *
 * @param keys the keys of those objects
 * @param offset the number of rows before the page
 * @param more whether more rows follow, which is known only if the read asked for paging
 * @param total the number of matching rows, or null if the read asked for no count
 * @param next the cursor for the next page, or null if there is none or the read asked for none
 * @param rendered the output of a media type handler, if one was used; {@code rows} then holds one empty placeholder
 *     for each row
 */
public record Page(
        List<byte[]> rows,
        List<String> keys,
        long offset,
        boolean more,
        @Nullable Long total,
        Read.@Nullable Cursor next,
        @Nullable String rendered) {
    public static final Page EMPTY = of(List.of(), List.of());

    public static Page of(List<byte[]> rows, List<String> keys) {
        return new Page(rows, keys, 0, false, null, null, null);
    }

    /** Returns the rows as one JSON array. */
    public byte[] json() {
        int size = rows.isEmpty() ? 2 : 1;
        for (byte[] row : rows) {
            size += row.length + 1;
        }
        ByteBuffer json = ByteBuffer.allocate(size);
        json.put((byte) '[');
        for (byte[] row : rows) {
            (json.position() > 1 ? json.put((byte) ',') : json).put(row);
        }
        return json.put((byte) ']').array();
    }

    public Page uncounted() {
        return new Page(rows, keys, offset, more, null, next, rendered);
    }

    public Optional<byte[]> first() {
        return rows.isEmpty() ? Optional.empty() : Optional.of(rows.get(0));
    }

    public List<ObjectNode> parsed() {
        return rows.stream().map(row -> (ObjectNode) Json.parse(row)).toList();
    }

    /** Returns the value of the {@code Content-Range} header. */
    public String range() {
        return (rows.isEmpty() ? "*" : offset + "-" + (offset + rows.size() - 1)) + "/" + (total == null ? "*" : total);
    }
}
