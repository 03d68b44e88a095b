package dev.basil.plan;

import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Relation;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;

/** The placeholders in the cached plan of a {@link PlanKey}, for which each read supplies values. */
public final class Parameters {
    private final List<Expression.Parameter> placeholders = new ArrayList<>();

    /** Returns the failure that abandons planning for the cache, because the plan would differ between requests. */
    static Failure notCacheable() {
        return ErrorCode.SITE.failure("The plan depends on the request's values");
    }

    static boolean isParameter(Operand operand) {
        return operand instanceof Operand.Slot
                || operand instanceof Operand.Claim
                || (operand instanceof Operand.Items list
                        && list.items().stream().anyMatch(Parameters::isParameter));
    }

    /**
     * Returns one read's value for each parameter. The result is empty if a value needs a different plan, as a missing
     * claim does.
     *
     * @throws Failure if a value is invalid
     */
    public Optional<Function<Expression.Parameter, Expression.Literal>> given(
            ExtractedValues extracted, Viewer viewer) {
        List<Expression.Literal> literals = new ArrayList<>(placeholders.size());
        for (Expression.Parameter parameter : placeholders) {
            Operand operand = parameter.source() instanceof Operand.Slot slot
                    ? extracted.valueOf(slot)
                    : new CallerValues(viewer)
                            .bind(parameter.source(), parameter.operator(), parameter.type())
                            .orElse(null);
            if (operand == null
                    || !(FilterValues.of(operand, parameter.operator(), parameter.type(), viewer.zone())
                            instanceof Expression.Literal literal)

                    // SQLite needs other SQL for such a value, since it compares differently with instants and local
                    // times.
                    || literal.isTimestampWithOffset()) {
                return Optional.empty();
            }
            literals.add(literal);
        }
        return Optional.of(parameter -> literals.get(placeholders.indexOf(parameter)));
    }

    /**
     * Adds a parameter for the comparison's operand.
     *
     * @throws Failure if the comparison's SQL depends on the value
     */
    Expression.Parameter add(Condition.Comparison test, DataType type, Relation relation) {
        boolean sqlDependsOnValue = type.is(DataType.Kind.ANY)
                || type.is(DataType.Kind.COMPOSITE)
                || type.is(DataType.Kind.ARRAY)
                || !type.conversions().equals(DataType.Conversions.NONE);
        if (sqlDependsOnValue
                || test.operator().family() != Operator.Family.ORDERING
                || test.operand() instanceof Operand.Items) {
            throw notCacheable();
        }
        boolean sameIndexesForAnyValue = test.operator() == Operator.EQ
                && !relation.view()
                && relation.indexes().stream().noneMatch(Relation.Index::partial);
        Expression.Parameter parameter =
                new Expression.Parameter(test.operand(), test.operator(), type, sameIndexesForAnyValue);
        placeholders.add(parameter);
        return parameter;
    }
}
