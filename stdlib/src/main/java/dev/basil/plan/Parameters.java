package dev.basil.plan;

import static java.util.Objects.requireNonNull;

import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Relation;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** The placeholders in the cached plan of a {@link PlanKey}, for which each read supplies values. */
public final class Parameters {
    private final List<Expression.Parameter> placeholders = new ArrayList<>();

    /** One read's values for the parameters, and the number of rows that it skips. */
    public record Values(Map<Expression.Parameter, Expression.Literal> literals, long offset) {
        public Expression.Literal of(Expression.Bound value) {
            return value instanceof Expression.Literal literal ? literal : requireNonNull(literals.get(value));
        }
    }

    /** Returns the failure that abandons planning for the cache, because the plan would differ between requests. */
    static Failure notCacheable() {
        return ErrorCode.SITE.failure("The plan depends on the request's values");
    }

    static boolean appearIn(Operand operand) {
        return operand instanceof Operand.Slot
                || operand instanceof Operand.Claim
                || (operand instanceof Operand.Items list
                        && list.items().stream().anyMatch(Parameters::appearIn));
    }

    /** Returns whether the SQL for an operator is the same for every value, or for every list of one length. */
    static boolean canStandFor(Operator operator, Operand operand) {
        return switch (operator.family()) {
            case ORDERING, PATTERN, SUBSTRING -> true;
            case MEMBERSHIP -> operand instanceof Operand.Items;
            default -> false;
        };
    }

    /**
     * Returns one read's values. The result is empty if a value needs a different plan, as a missing claim does.
     *
     * @throws Failure if a value is invalid
     */
    public Optional<Values> given(ExtractedValues extracted, Viewer viewer) {
        IdentityHashMap<Expression.Parameter, Expression.Literal> literals = new IdentityHashMap<>(placeholders.size());
        for (Expression.Parameter parameter : placeholders) {
            Operator operator = parameter.operator();
            Operand operand = parameter.source() instanceof Operand.Slot slot
                    ? extracted.valueOf(slot)
                    : new CallerValues(viewer)
                            .bind(parameter.source(), operator, parameter.type())
                            .orElse(null);
            if (operand == null
                    || !(FilterValues.of(operand, operator, parameter.type(), viewer.zone())
                            instanceof Expression.Literal literal)
                    // SQLite needs other SQL for such a value, since it compares differently with instants and local
                    // times.
                    || literal.isTimestampWithOffset()) {
                return Optional.empty();
            }
            literals.put(
                    parameter,
                    operator.family() == Operator.Family.SUBSTRING
                            ? FilterValues.substringPattern(operator, literal)
                            : literal);
        }
        return Optional.of(new Values(literals, extracted.offset()));
    }

    /**
     * Adds a parameter for a value with which a field of the relation is compared.
     *
     * @throws Failure if the comparison's SQL depends on the value
     */
    Expression.Parameter add(Operand source, Operator operator, Expression field, Relation relation) {
        boolean sameIndexes = !relation.view()
                && relation.indexes().stream().noneMatch(Relation.Index::partial)
                && (operator == Operator.EQ
                        || (operator.family() != Operator.Family.ORDERING && !isIndexed(field, relation)));
        return add(source, operator, field.type(), sameIndexes);
    }

    /** Adds a parameter for a sort value of the row after which a page resumes. The order decides the index, whatever the value. */
    Expression.Parameter addPosition(Operand.Slot slot, DataType type) {
        return add(slot, Operator.EQ, type, true);
    }

    private Expression.Parameter add(Operand source, Operator operator, DataType type, boolean sameIndexes) {
        boolean sqlDependsOnValue = type.is(DataType.Kind.ANY)
                || type.is(DataType.Kind.COMPOSITE)
                || type.is(DataType.Kind.ARRAY)
                || !type.conversions().equals(DataType.Conversions.NONE);
        if (sqlDependsOnValue || !canStandFor(operator, source)) {
            throw notCacheable();
        }
        Expression.Parameter parameter = new Expression.Parameter(source, operator, type, sameIndexes);
        placeholders.add(parameter);
        return parameter;
    }

    /** An expression other than a column counts as indexed, since the catalog does not say which of those have an index. */
    private static boolean isIndexed(Expression field, Relation relation) {
        return !(field instanceof Expression.ColumnRef ref)
                || relation.primaryKey().contains(ref.column().name())
                || relation.indexes().stream()
                        .anyMatch(index -> !index.isForSearch()
                                && index.columns().contains(ref.column().name()));
    }
}
