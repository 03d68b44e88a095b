package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.model.Hook;
import dev.basil.model.RequestCallbacks;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.model.access.RateLimit;
import dev.basil.query.Condition;
import dev.basil.query.Read;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The key of a cached plan: a read without its values, and a viewer reduced to their roles. A plan that is made from the
 * key alone is valid for every read with that key, and cannot leak anything from one caller to the next.
 */
public record PlanKey(Table table, Read read, Viewer viewer) {
    private static final RequestCallbacks NO_REQUEST = new RequestCallbacks() {
        @Override
        public Condition condition(String key, @Nullable String value) {
            throw Parameters.notCacheable();
        }

        @Override
        public JsonNode hook(Hook hook, String key, ArrayNode changes) {
            throw Parameters.notCacheable();
        }

        @Override
        public void charge(RateLimit limit, Action action) {
            throw Parameters.notCacheable();
        }
    };

    /**
     * Returns the read's key and moves its values into {@code extracted}. The result is empty if the read has values
     * that cannot be parameters, such as the words of a search.
     */
    public static Optional<PlanKey> of(Table table, Read read, Viewer viewer, ExtractedValues extracted) {
        Condition scope = extracted.extractFrom(table.visibility().scope());
        Read shape = extracted.extractFrom(read);
        if (!extracted.allExtracted()) {
            return Optional.empty();
        }
        return Optional.of(new PlanKey(
                table.scoped(scope),
                shape,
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
        return other instanceof PlanKey key
                && read.equals(key.read)
                && viewer.equals(key.viewer)
                && table.equals(key.table);
    }

    /**
     * Hashes only the table's name and visibility, because a whole table is slow to hash. Comparing tables is quick,
     * since equal ones share their parts.
     */
    @Override
    public int hashCode() {
        return Objects.hash(table.name(), table.visibility(), read, viewer);
    }
}
