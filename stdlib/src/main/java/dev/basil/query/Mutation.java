package dev.basil.query;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A change to the rows of one table. */
public sealed interface Mutation {
    /** Adds one row or an array of rows. With {@code conflict} it is an upsert. */
    record Insert(Payload rows, @Nullable Conflict conflict) implements Mutation {}

    /** Sets what {@code changes} gives. Those of the {@code reset} fields that it leaves out go back to their defaults. */
    record Update(Condition where, Payload changes, List<String> reset) implements Mutation {
        public Update(Condition where, Payload changes) {
            this(where, changes, List.of());
        }
    }

    /** Removes rows. A table with soft deletion keeps them, unless this is {@code forGood}. */
    record Delete(Condition where, boolean forGood) implements Mutation {}

    /** Brings back rows that were softly deleted. */
    record Restore(Condition where) implements Mutation {}

    /** Values to write. {@code fromText} says they came from a form or CSV, where everything is a string. */
    record Payload(JsonNode json, boolean fromText) {}

    /** What to do with a row whose {@code columns} (the primary key, if empty) match a stored one: merge or skip it. A merge sends those of the {@code reset} fields that the row leaves out back to their defaults. With {@code partial}, a row that matches may leave out required fields. */
    record Conflict(List<String> columns, boolean merge, List<String> reset, boolean partial) {
        public Conflict(List<String> columns, boolean merge, List<String> reset) {
            this(columns, merge, reset, false);
        }

        public Conflict(List<String> columns, boolean merge) {
            this(columns, merge, List.of());
        }
    }
}
