package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.model.Callbacks;
import dev.basil.model.Hook;
import dev.basil.model.Resource;
import dev.basil.model.Table;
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
public record Shape(Table table, Read read, Viewer viewer) {
    private static final Callbacks NO_REQUEST = new Callbacks() {
        @Override
        public Condition condition(String key, @Nullable String value) {
            throw Parameters.needed();
        }

        @Override
        public JsonNode hook(Hook hook, String key, ArrayNode changes) {
            throw Parameters.needed();
        }

        @Override
        public void charge(Resource resource) {
            throw Parameters.needed();
        }
    };

    /** Empty if the read has values that no slot can stand for, such as a list, a pattern, an offset or a cursor. */
    public static Optional<Shape> of(Table table, Read read, Viewer viewer, Slots slots) {
        Condition scope = slots.emptied(table.lens().scope());
        Query query = slots.emptied(read.query());
        if (!slots.holdAll() || query.window().offset() > 0 || read.continuation() instanceof Read.Cursor) {
            return Optional.empty();
        }
        return Optional.of(new Shape(
                table.scoped(scope),
                new Read(query, read.count(), read.continuation(), read.handler()),
                new Viewer(
                        viewer.caller().ofRole(),
                        viewer.reach(),
                        NO_REQUEST,
                        viewer.standing().ofRole(),
                        viewer.zone(),
                        viewer.searchPath())));
    }

    @Override
    public boolean equals(@Nullable Object other) {
        return other instanceof Shape shape
                && read.equals(shape.read)
                && viewer.equals(shape.viewer)
                && table.equals(shape.table);
    }

    /** A whole table is slow to hash. It is quick to compare, since equal ones share their parts. */
    @Override
    public int hashCode() {
        return Objects.hash(table.name(), table.lens(), read, viewer);
    }
}
