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

/** A query, what its reader wants to know besides the rows, and the handler that is to render them if not as JSON. */
public record Read(
        Query query,
        @Nullable Count count,
        Continuation continuation,
        @Nullable MediaHandler handler) {
    /** Asks how many rows match beyond the page: exactly up to a number, and past that as the database estimates. */
    public record Count(long exactUpTo) {
        public static final Count EXACT = new Count(Window.UNLIMITED);
        public static final Count PLANNED = new Count(0);
    }

    /** How the reader will ask for the next page. */
    public sealed interface Continuation {}

    public enum Paging implements Continuation {
        /** It will not. */
        NONE,
        /** By a larger offset, so it needs to know whether more follows. */
        OFFSET,
        /** By a cursor; this is the first page. */
        CURSOR
    }

    /**
     * A page that follows another.
     *
     * @param position how many rows came before
     * @param order a digest of the order in which they were read
     * @param key the sort values of the last of them, or nothing when the order cannot be resumed by value
     */
    public record Cursor(long position, int order, List<JsonNode> key) implements Continuation {
        private static final int LONGEST = 32 * 1024;

        public static Cursor decode(String text) {
            try {
                JsonNode json = Json.parse(Base64.getUrlDecoder().decode(text.length() > LONGEST ? "" : text));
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
