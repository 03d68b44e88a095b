package dev.basil.query;

import static java.util.Objects.requireNonNull;

import org.jspecify.annotations.Nullable;

/** One item of {@code select}. */
public sealed interface Selection {
    Selection ALL = new AllColumns();

    record AllColumns() implements Selection {}

    /**
     * A selected value, written {@code alias:field::cast.aggregate()::resultCast}. Only {@code count()} has no field.
     */
    record Value(
            @Nullable String alias,
            @Nullable FieldPath field,
            @Nullable String cast,
            @Nullable Aggregate aggregate,
            @Nullable String resultCast)
            implements Selection {
        public static Value of(String column) {
            return new Value(null, FieldPath.of(column), null, null, null);
        }

        public String key() {
            if (alias != null) {
                return alias;
            }
            return aggregate != null ? aggregate.word() : requireNonNull(field).lastName();
        }
    }

    /**
     * An embedded relation, written {@code alias:relation!hint!inner(query)}, or {@code ...relation(query)} if
     * {@code spread} is set.
     */
    record Embed(
            @Nullable String alias,
            String relation,
            @Nullable String hint,
            boolean inner,
            boolean spread,
            Query query) implements Selection {
        public String key() {
            return alias != null ? alias : relation;
        }

        public Embed with(Query changed) {
            return new Embed(alias, relation, hint, inner, spread, changed);
        }
    }
}
