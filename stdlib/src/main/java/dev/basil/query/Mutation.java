package dev.basil.query;

import com.fasterxml.jackson.databind.JsonNode;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A change to the rows of one table. */
public sealed interface Mutation {
    /** Adds one row or an array of rows. With {@code conflict} it is an upsert. */
    record Insert(Payload rows, @Nullable Conflict conflict) implements Mutation {}

    record Update(Condition where, Payload changes) implements Mutation {}

    record Delete(Condition where) implements Mutation {}

    /** Values to write. {@code fromText} says they came from a form or CSV, where everything is a string. */
    record Payload(JsonNode json, boolean fromText) {}

    /** What to do with a row whose {@code columns} (the primary key, if empty) match a stored one: merge or skip it. */
    record Conflict(List<String> columns, boolean merge) {}
}
