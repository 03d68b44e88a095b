package dev.basil.schema.field;

import dev.basil.schema.catalog.DataType;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What a field holds. */
public sealed interface FieldType {
    /** The column type for it. A reference has none of its own: it takes its target's. */
    DataType storage();

    enum Plain implements FieldType {
        STRING,
        EMAIL,
        URL,
        PHONE,
        INTEGER,
        NUMBER,
        BOOLEAN,
        DATE,
        OBJECT;

        @Override
        public DataType storage() {
            return switch (this) {
                case STRING, EMAIL, URL, PHONE -> DataType.TEXT;
                case INTEGER -> DataType.BIGINT;
                case NUMBER -> DataType.DOUBLE;
                case BOOLEAN -> DataType.BOOLEAN;
                case DATE -> DataType.DATE;
                case OBJECT -> DataType.JSONB;
            };
        }
    }

    record Id(IdFormat format) implements FieldType {
        @Override
        public DataType storage() {
            return format.storage();
        }
    }

    record Choice(List<String> values) implements FieldType {
        @Override
        public DataType storage() {
            return DataType.TEXT;
        }
    }

    record Decimal(int scale) implements FieldType {
        static final int PRECISION = 38;

        @Override
        public DataType storage() {
            return DataType.decimal(PRECISION, scale);
        }
    }

    /** An instant, which Basil sets itself when there is an {@code auto}. */
    record Datetime(@Nullable Auto auto) implements FieldType {
        public enum Auto {
            CREATE,
            UPDATE
        }

        @Override
        public DataType storage() {
            return DataType.TIMESTAMPTZ;
        }
    }

    /** A list of {@code element}, or of any JSON when there is none. */
    record ListOf(@Nullable Field element) implements FieldType {
        @Override
        public DataType storage() {
            DataType item = element == null ? DataType.JSONB : element.type().storage();
            return item.is(DataType.Kind.JSON) || item.is(DataType.Kind.ARRAY) ? DataType.JSONB : item.array();
        }
    }

    /** An object with fields of its own. */
    record Shape(Definition definition) implements FieldType {
        @Override
        public DataType storage() {
            return DataType.JSONB;
        }
    }

    /** A foreign key. {@code as} and {@code inverse} name the relation from this table and from the other. */
    record Ref(String table, @Nullable String as, @Nullable String inverse, OnDelete onDelete, DataType storage)
            implements FieldType {
        /** The key type of a reference whose target is not known yet. */
        static final DataType UNRESOLVED = DataType.of(DataType.Kind.ANY, "");

        public enum OnDelete {
            RESTRICT,
            CASCADE,
            SET_NULL;

            /** As a {@link ForeignKey} spells it. */
            public String sql() {
                return this == RESTRICT ? "" : name().replace('_', ' ');
            }
        }

        public Ref to(DataType key) {
            return new Ref(table, as, inverse, onDelete, key);
        }
    }

    /** A column that nobody declared: it takes whatever the database would. */
    record Existing(DataType storage) implements FieldType {}
}
