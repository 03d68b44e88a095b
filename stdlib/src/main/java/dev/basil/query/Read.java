package dev.basil.query;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.schema.catalog.MediaHandler;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.Base64;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A request to read rows.
 *
 * @param count how to count all the matching rows, or null if no count is wanted
 * @param handler the database function that renders the rows, or null to render them as JSON
 */
public record Read(
        Query query,
        @Nullable Count count,
        Continuation continuation,
        @Nullable MediaHandler handler) {
    /**
     * Requests the total number of matching rows. It is exact up to {@code exactUpTo}, and the database's estimate
     * above that.
     */
    public record Count(long exactUpTo) {
        public static final Count EXACT = new Count(Window.UNLIMITED);
        public static final Count PLANNED = new Count(0);
    }

    /** Specifies how the client will request the next page. */
    public sealed interface Continuation {}

    public enum Paging implements Continuation {
        /** The client will not request another page. */
        NONE,
        /** The client will use a larger offset, so it needs to know whether more rows follow. */
        OFFSET,
        /** The client will use a cursor, and this is the first page. */
        CURSOR
    }

    /**
     * The point from which a later page continues.
     *
     * @param position the number of rows on earlier pages
     * @param order a hash of the sort order in which those rows were read
     * @param key the sort values of the last of those rows, or empty if the order does not allow keyset pagination
     */
    public record Cursor(long position, int order, List<JsonNode> key) implements Continuation {
        private static final int MAX_ENCODED_LENGTH = 32 * 1024;

        public static Cursor decode(String text) {
            try {
                JsonNode json =
                        Json.parse(Base64.getUrlDecoder().decode(text.length() > MAX_ENCODED_LENGTH ? "" : text));
                if (json.path(0).isIntegralNumber()
                        && json.path(0).canConvertToInt()
                        && json.path(0).intValue() >= 0
                        && json.path(1).isInt()
                        && json.path(2).isArray()) {
                    return new Cursor(json.path(0).longValue(), json.path(1).intValue(), Json.elements(json.path(2)));
                }
                throw invalid();
            } catch (IllegalArgumentException | Failure e) {
                throw invalid();
            }
        }

        public static Failure invalid() {
            return ErrorCode.BAD_REQUEST
                    .failure("The cursor is not one that this query gave")
                    .withHint("Follow the Link header, and keep the same order.");
        }

        public String encode() {
            ArrayNode json =
                    Json.array().add(position).add(order).add(Json.array().addAll(key));
            return Base64.getUrlEncoder().withoutPadding().encodeToString(Json.bytes(json));
        }
    }

    public static Read of(Query query) {
        return new Read(query, null, Paging.NONE, null);
    }

    public Read renderedBy(@Nullable MediaHandler other) {
        return new Read(query, count, continuation, other);
    }

    public boolean wantsCursor() {
        return continuation == Paging.CURSOR || continuation instanceof Cursor;
    }
}
