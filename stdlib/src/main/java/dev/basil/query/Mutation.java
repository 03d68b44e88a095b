package dev.basil.query;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A change to the rows of one table. */
public sealed interface Mutation {
    /** Adds one row or an array of rows. With {@code conflict} it is an upsert. */
    record Insert(Payload rows, @Nullable Conflict conflict) implements Mutation {}

    /** Sets the fields in {@code changes}. Fields in {@code reset} that it omits are reset to their defaults. */
    record Update(Condition where, Payload changes, List<String> reset) implements Mutation {
        public Update(Condition where, Payload changes) {
            this(where, changes, List.of());
        }
    }

    /** Deletes rows. A table with soft deletion only marks them as deleted, unless {@code permanent} is set. */
    record Delete(Condition where, boolean permanent) implements Mutation {}

    /** Restores soft-deleted rows. */
    record Restore(Condition where) implements Mutation {}

    /** Values to write. {@code fromText} says they came from a form or CSV, where everything is a string. */
    record Payload(JsonNode json, boolean fromText) {}

    /**
     * Specifies what an upsert does with a row that matches a stored row.
     *
     * @param columns the columns on which rows are matched, or empty for the primary key
     * @param merge whether the row is merged into the stored one instead of being skipped
     * @param reset the fields that a merge resets to their defaults if the row omits them
     * @param partial whether a matching row may omit required fields
     */
    record Conflict(List<String> columns, boolean merge, List<String> reset, boolean partial) {
        public Conflict(List<String> columns, boolean merge, List<String> reset) {
            this(columns, merge, reset, false);
        }

        public Conflict(List<String> columns, boolean merge) {
            this(columns, merge, List.of());
        }
    }
}
