package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.query.Aggregate;
import dev.basil.query.FieldPath;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Timestamps;
import java.time.ZoneId;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A value that the database computes for a row. */
public sealed interface Expression {
    DataType type();

    record ColumnRef(String alias, Column column) implements Expression {
        @Override
        public DataType type() {
            return column.type();
        }
    }

    /** The whole row, as the argument of a computed column or relationship. */
    record Row(String alias, QualifiedName relation) implements Expression {
        @Override
        public DataType type() {
            return DataType.of(DataType.Kind.COMPOSITE, relation.name());
        }
    }

    /** A value that is sent beside the SQL. */
    sealed interface Bound extends Expression {
        /** Returns whether this gives a time with an offset other than UTC's for a column that has no time zone. A parameter never does. */
        default boolean isTimestampWithOffset() {
            return false;
        }
    }

    /** A bound value, in PostgreSQL's text format. A null {@code text} is SQL's NULL. */
    record Literal(@Nullable String text, DataType type) implements Bound {
        /** Creates a literal of the column's type, or of the value's own type if the column has none. */
        public static Literal of(JsonNode value, DataType type) {
            DataType own = value.isNumber() ? DataType.NUMERIC : value.isBoolean() ? DataType.BOOLEAN : DataType.TEXT;
            return new Literal(Literals.of(value, type), type.is(DataType.Kind.ANY) ? own : type);
        }

        @Override
        public boolean isTimestampWithOffset() {
            return type.is(DataType.Kind.TIMESTAMP) && text != null && Timestamps.hasOffset(text);
        }
    }

    /**
     * A placeholder in a cached plan, whose value is bound each time the statement runs.
     *
     * @param source the slot or claim that supplies the value
     * @param sameIndexesForAnyValue whether the database can use the same indexes whatever the value is
     */
    record Parameter(Operand source, Operator operator, DataType type, boolean sameIndexesForAnyValue)
            implements Bound {}

    /** A column's default, as the value of an assignment. */
    record Default(Column column) implements Expression {
        @Override
        public DataType type() {
            return column.type();
        }
    }

    /** The time at which the statement runs, to the millisecond. A type without a time zone holds it in UTC. */
    record Now(DataType type) implements Expression {}

    /** A column's number plus an amount, where NULL counts as zero. */
    record Increased(ColumnRef value, Literal amount) implements Expression {
        @Override
        public DataType type() {
            return value.type();
        }
    }

    /** Evaluates to the value where the filter is true, and to NULL elsewhere. */
    record When(Filter filter, Expression value) implements Expression {
        @Override
        public DataType type() {
            return value.type();
        }
    }

    /** The result of a filter as a value: true, false or NULL. */
    record Holds(Filter filter) implements Expression {
        @Override
        public DataType type() {
            return DataType.BOOLEAN;
        }
    }

    /** How well a row matches a search. More is better. */
    record Relevance(Filter.HasWords search) implements Expression {
        @Override
        public DataType type() {
            return DataType.DOUBLE;
        }
    }

    /** An instant, to be shown in a time zone. */
    record Zoned(Expression instant, ZoneId zone) implements Expression {
        @Override
        public DataType type() {
            return DataType.TEXT;
        }
    }

    record Call(QualifiedName function, Expression argument, DataType type) implements Expression {}

    /** An operator that is defined by an SQL template, applied to a subject and its argument values. */
    record Applied(Operator operator, Expression subject, List<Literal> values) implements Expression {
        @Override
        public DataType type() {
            return operator.isMeasure() ? DataType.DOUBLE : DataType.BOOLEAN;
        }
    }

    record JsonPath(Expression document, List<FieldPath.Step> steps) implements Expression {
        @Override
        public DataType type() {
            if (steps.get(steps.size() - 1).asText()) {
                return DataType.TEXT;
            }
            return document.type().isPlainJson() ? DataType.JSON : DataType.JSONB;
        }
    }

    record Cast(Expression value, DataType type) implements Expression {}

    /** An aggregate function of a value. With a null {@code value} it counts rows. */
    record Aggregated(Aggregate function, @Nullable Expression value) implements Expression {
        @Override
        public DataType type() {
            if (value == null || function == Aggregate.COUNT) {
                return DataType.BIGINT;
            }
            boolean widens = function == Aggregate.AVG && !value.type().is(DataType.Kind.FLOAT);
            return widens ? DataType.NUMERIC : value.type();
        }
    }

    /** A subquery that is evaluated for each row. {@code shape} says how its rows become one value. */
    record Nested(ReadPlan plan, Shape shape) implements Expression {
        public enum Shape {
            /** Gives one row as an object, or null if there is none. */
            OBJECT,
            /** Gives all rows as an array of objects. */
            OBJECTS,
            /** Gives the single output of one row. */
            VALUE,
            /** Gives the single output of every row, as an array. */
            VALUES
        }

        @Override
        public DataType type() {
            return shape == Shape.VALUE ? plan.outputs().get(0).value().type() : DataType.JSON;
        }
    }

    /** Returns the expression for a value from a request body, using the type's conversion from JSON if it has one. */
    static Expression ofJson(JsonNode value, DataType type) {
        QualifiedName conversion = type.conversions().fromJson();
        return conversion == null
                ? Literal.of(value, type)
                : converted(conversion, Literal.of(value, DataType.JSON), type);
    }

    /** Calls a conversion function. The argument is cast because a domain's conversions often overload one name. */
    static Expression converted(QualifiedName conversion, Literal value, DataType type) {
        return new Call(conversion, new Cast(value, value.type()), type);
    }

    /** Whether this is, or is a cast of, an aggregate over the rows of its own plan. */
    default boolean isAggregate() {
        return this instanceof Aggregated
                || (this instanceof Cast cast && cast.value().isAggregate());
    }
}
