package dev.basil.query;

import org.jspecify.annotations.Nullable;

/** One term of {@code order}. With {@code embed}, the field belongs to that embedded relation. */
public record Ordering(
        @Nullable String embed, FieldPath field, @Nullable Measure measure, boolean descending, boolean nullsFirst) {
    /** Orders by the distance between the field and a value, instead of by the field itself. */
    public record Measure(Operator operator, Operand value) {}
}
