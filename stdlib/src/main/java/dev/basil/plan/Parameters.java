package dev.basil.plan;

import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The values that the plan of a {@link PlanKey} leaves open. */
public final class Parameters {
    private final List<Expression.Parameter> open = new ArrayList<>();

    /** Ends the planning of a shape whose plan would differ from one request to the next. */
    static Failure needed() {
        return ErrorCode.SITE.failure("The plan depends on the request's values");
    }

    static boolean standFor(Operand operand) {
        return operand instanceof Operand.Slot
                || operand instanceof Operand.Claim
                || (operand instanceof Operand.Items list
                        && list.items().stream().anyMatch(Parameters::standFor));
    }

    /**
     * What one read gives each parameter. Empty if a value would have led to another plan, as a missing claim does.
     *
     * @throws Failure if a value is bad
     */
    public Optional<Function<Expression.Parameter, Expression.Literal>> given(ExtractedValues slots, Viewer viewer) {
        List<Expression.Literal> literals = new ArrayList<>(open.size());
        for (Expression.Parameter parameter : open) {
            Operand operand = parameter.source() instanceof Operand.Slot slot
                    ? slots.valueOf(slot)
                    : new CallerValues(viewer)
                            .bind(parameter.source(), parameter.operator(), parameter.type())
                            .orElse(null);
            if (operand == null
                    || !(FilterValues.of(operand, parameter.operator(), parameter.type(), viewer.zone())
                            instanceof Expression.Literal literal)
                    || isTimestampWithOffset(literal)) {
                return Optional.empty();
            }
            literals.add(literal);
        }
        return Optional.of(parameter -> literals.get(open.indexOf(parameter)));
    }

    /** @throws Failure unless the comparison is spelt the same for every value */
    Expression.Parameter add(Condition.Comparison test, DataType type, Relation relation) {
        boolean spelledByValue = type.is(DataType.Kind.ANY)
                || type.is(DataType.Kind.COMPOSITE)
                || type.is(DataType.Kind.ARRAY)
                || !type.conversions().equals(DataType.Conversions.NONE);
        if (spelledByValue
                || test.operator().family() != Operator.Family.ORDERING
                || test.operand() instanceof Operand.Items) {
            throw needed();
        }
        boolean immaterial = test.operator() == Operator.EQ
                && !relation.view()
                && relation.indexes().stream().noneMatch(Relation.Index::partial);
        Expression.Parameter parameter = new Expression.Parameter(test.operand(), test.operator(), type, immaterial);
        open.add(parameter);
        return parameter;
    }

    /** SQLite compares such a value in one way with stored instants, and in another with local times. */
    private static boolean isTimestampWithOffset(Expression.Literal literal) {
        return literal.type().is(DataType.Kind.TIMESTAMP)
                && literal.text() != null
                && Timestamps.hasOffset(literal.text());
    }
}
