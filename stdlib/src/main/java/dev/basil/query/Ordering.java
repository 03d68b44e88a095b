package dev.basil.query;

import org.jspecify.annotations.Nullable;

/** One term of {@code order}. With {@code embed}, the field belongs to that embedded relation. */
public record Ordering(@Nullable String embed, FieldPath field, boolean descending, boolean nullsFirst) {}
