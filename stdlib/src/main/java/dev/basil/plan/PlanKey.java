package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.model.Hook;
import dev.basil.model.RequestCallbacks;
import dev.basil.model.Table;
import dev.basil.model.access.RateLimit;
import dev.basil.query.Condition;
import dev.basil.query.Query;
import dev.basil.query.Read;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A read with its values taken out, by a viewer of whom only the role is known. A plan that is made from nothing but a
 * shape holds for every read that has it, and cannot carry anything over from one caller to the next.
 */
public record PlanKey(Table table, Read read, Viewer viewer) {
    private static final RequestCallbacks NO_REQUEST = new RequestCallbacks() {
        @Override
        public Condition condition(String key, @Nullable String value) {
            throw Parameters.needed();
        }

        @Override
        public JsonNode hook(Hook hook, String key, ArrayNode changes) {
            throw Parameters.needed();
        }

        @Override
        public void charge(RateLimit limit) {
            throw Parameters.needed();
        }
    };

    /** Empty if the read has values that no slot can stand for, such as a list, a pattern, an offset or a cursor. */
    public static Optional<PlanKey> of(Table table, Read read, Viewer viewer, ExtractedValues slots) {
        Condition scope = slots.emptied(table.visibility().scope());
        Query query = slots.emptied(read.query());
        if (!slots.holdAll() || query.window().offset() > 0 || read.continuation() instanceof Read.Cursor) {
            return Optional.empty();
        }
        return Optional.of(new PlanKey(
                table.scoped(scope),
                new Read(query, read.count(), read.continuation(), read.handler()),
                new Viewer(
                        viewer.caller().ofRole(),
                        viewer.accessMode(),
                        NO_REQUEST,
                        viewer.permissions().ofRole(),
                        viewer.zone(),
                        viewer.searchPath())));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof PlanKey shape
                && read.equals(shape.read)
                && viewer.equals(shape.viewer)
                && table.equals(shape.table);
    }

    /** A whole table is slow to hash. It is quick to compare, since equal ones share their parts. */
    @Override
    public int hashCode() {
        return Objects.hash(table.name(), table.visibility(), read, viewer);
    }
}
