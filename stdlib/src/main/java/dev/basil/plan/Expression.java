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

    /** A bound value, in PostgreSQL's spelling. Null text is SQL's NULL. */
    record Literal(@Nullable String text, DataType type) implements Expression {
        /** A column without a type takes the value's own. */
        public static Literal of(JsonNode value, DataType type) {
            DataType own = value.isNumber() ? DataType.NUMERIC : value.isBoolean() ? DataType.BOOLEAN : DataType.TEXT;
            return new Literal(Literals.of(value, type), type.is(DataType.Kind.ANY) ? own : type);
        }
    }

    /**
     * A value that is bound anew each time that the statement runs.
     *
     * @param source a slot or a claim
     * @param immaterial whether the same indexes serve whatever the value is
     */
    record Parameter(Operand source, Operator operator, DataType type, boolean immaterial) implements Expression {}

    /** A column's default, as the value of an assignment. */
    record Default(Column column) implements Expression {
        @Override
        public DataType type() {
            return column.type();
        }
    }

    /** The value where the filter holds, and NULL elsewhere. */
    record When(Filter filter, Expression value) implements Expression {
        @Override
        public DataType type() {
            return value.type();
        }
    }

    /** Whether the filter holds: true, false or NULL. */
    record Holds(Filter filter) implements Expression {
        @Override
        public DataType type() {
            return DataType.BOOLEAN;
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

    /** An operator that a template defines, with its values. */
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

    /** An aggregate of a value, or with none, a count of rows. */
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

    /** What another plan reads for this row. */
    record Nested(ReadPlan plan, Shape shape) implements Expression {
        public enum Shape {
            /** One row as an object, or null. */
            OBJECT,
            /** All rows as an array of objects. */
            OBJECTS,
            /** The one output of one row. */
            VALUE,
            /** The one output of all rows, as an array. */
            VALUES
        }

        @Override
        public DataType type() {
            return shape == Shape.VALUE ? plan.outputs().get(0).value().type() : DataType.JSON;
        }
    }

    /** A value from a body, by way of the type's own conversion if it has one. */
    static Expression ofJson(JsonNode value, DataType type) {
        QualifiedName conversion = type.conversions().fromJson();
        return conversion == null
                ? Literal.of(value, type)
                : converted(conversion, Literal.of(value, DataType.JSON), type);
    }

    /** The argument is typed, since a domain's conversions often share one name. */
    static Expression converted(QualifiedName conversion, Literal value, DataType type) {
        return new Call(conversion, new Cast(value, value.type()), type);
    }

    /** Whether this is, or is a cast of, an aggregate over the rows of its own plan. */
    default boolean isAggregate() {
        return this instanceof Aggregated
                || (this instanceof Cast cast && cast.value().isAggregate());
    }
}
