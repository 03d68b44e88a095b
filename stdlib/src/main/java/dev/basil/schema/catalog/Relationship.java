package dev.basil.schema.catalog;

import java.util.List;

/** A link from the rows of one relation, the origin, to related rows of {@link #target}. */
public sealed interface Relationship {
    QualifiedName target();

    boolean toOne();

    /** Follows a foreign key, either forwards from the referencing row or backwards from the referenced row. */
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

    /**
     * Links many rows to many through a junction table, which holds a foreign key to each side.
     *
     * @param keyed whether the two foreign keys are in the junction's primary key, rather than in a unique index
     */
    record Junction(ForeignKey toOrigin, ForeignKey toTarget, boolean keyed) implements Relationship {
        /** Returns whether it links rows of one table to each other. */
        public boolean isSelfReference() {
            return toOrigin.target().equals(toTarget.target());
        }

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

    /** Leads to the object, or the list of objects, in a field of the origin's JSON document. */
    record Part(String field, QualifiedName target, boolean toOne) implements Relationship {}

    /** Calls a function that takes the origin's row and returns the related rows. */
    record Computed(Routine routine, QualifiedName target) implements Relationship {
        @Override
        public boolean toOne() {
            return routine.atMostOne();
        }
    }
}
