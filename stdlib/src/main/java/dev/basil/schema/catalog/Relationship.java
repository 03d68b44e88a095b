package dev.basil.schema.catalog;

import java.util.List;

/** A way from the rows of one relation to related rows of {@link #target}. */
public sealed interface Relationship {
    QualifiedName target();

    boolean toOne();

    /** By a foreign key, followed forwards from the referencing row or backwards from the referenced one. */
    record Direct(ForeignKey key, boolean forwards, boolean unique) implements Relationship {
        public QualifiedName origin() {
            return forwards ? key.table() : key.target();
        }

        public List<String> originColumns() {
            return forwards ? key.columns() : key.targetColumns();
        }

        @Override
        public QualifiedName target() {
            return forwards ? key.target() : key.table();
        }

        public List<String> targetColumns() {
            return forwards ? key.targetColumns() : key.columns();
        }

        @Override
        public boolean toOne() {
            return forwards || unique;
        }
    }

    /** Many to many, through the table that holds both keys. */
    record Junction(ForeignKey toOrigin, ForeignKey toTarget) implements Relationship {
        public QualifiedName table() {
            return toOrigin.table();
        }

        @Override
        public QualifiedName target() {
            return toTarget.target();
        }

        @Override
        public boolean toOne() {
            return false;
        }
    }

    /** To the object, or the objects, in a field of the origin's document. */
    record Part(String field, QualifiedName target, boolean toOne) implements Relationship {}

    /** By a function that takes the origin's row. */
    record Computed(Routine routine, QualifiedName target) implements Relationship {
        @Override
        public boolean toOne() {
            return routine.atMostOne();
        }
    }
}
