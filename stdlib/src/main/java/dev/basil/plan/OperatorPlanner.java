package dev.basil.plan;

import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.query.Ordering;
import dev.basil.query.Template;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.field.TextFormats;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;

/** Plans the operators that SQL templates define: checks that they are available and apply, and types their values. */
record OperatorPlanner(Catalog catalog) {
    /** @throws Failure 400 naming the extension, if the database lacks the one that the operator needs */
    void requireAvailable(Operator operator) {
        if (!TypeRules.isAvailable(operator, catalog)) {
            throw ErrorCode.UNSUPPORTED.failure("The operator " + operator + " needs the PostgreSQL extension "
                    + operator.template().extension() + ", which this database does not have");
        }
    }

    Filter filter(Expression field, Operator operator, Operand operand) {
        List<DataType> types = new ArrayList<>(operator.template().values());
        if (!operator.isMeasure()) {
            return new Filter.Passes(new Expression.Applied(operator, field, values(field, operator, operand, types)));
        }
        types.add(DataType.DOUBLE);
        List<Expression.Literal> values = values(field, operator, operand, types);
        return new Filter.Compare(
                new Expression.Applied(operator, field, values), Operator.LTE, values.get(values.size() - 1));
    }

    Expression measure(Expression field, Ordering.Measure measure) {
        requireAvailable(measure.operator());
        TypeRules.check(measure.operator(), field.type());
        return new Expression.Applied(
                measure.operator(),
                field,
                values(
                        field,
                        measure.operator(),
                        measure.value(),
                        measure.operator().template().values()));
    }

    private static List<Expression.Literal> values(
            Expression field, Operator operator, Operand operand, List<DataType> types) {
        List<Operand> parts = types.size() == 1 ? List.of(operand) : split(operand, types.size());
        if (parts.size() != types.size()) {
            throw ErrorCode.BAD_REQUEST.failure("The operator " + operator + " takes " + types.size()
                    + " values, in a list or with commas between them");
        }
        return IntStream.range(0, parts.size())
                .mapToObj(i ->
                        literal(parts.get(i), types.get(i).equals(Template.OF_COLUMN) ? field.type() : types.get(i)))
                .toList();
    }

    /** Splits an operand into its values. Only the first can contain commas, so text is split at its last commas. */
    private static List<Operand> split(Operand operand, int count) {
        if (operand instanceof Operand.Data data && data.value().isArray()) {
            return data.value().valueStream().<Operand>map(Operand.Data::new).toList();
        }
        String text =
                String.valueOf(literal(operand, DataType.TEXT).text()).replaceFirst("(?s)^[(\\[](.*)[)\\]]$", "$1");
        Deque<Operand> parts = new ArrayDeque<>();
        for (int comma = text.lastIndexOf(','); comma >= 0 && parts.size() < count - 1; comma = text.lastIndexOf(',')) {
            parts.push(new Operand.Text(text.substring(comma + 1)));
            text = text.substring(0, comma);
        }
        parts.push(new Operand.Text(text));
        return List.copyOf(parts);
    }

    private static Expression.Literal literal(Operand operand, DataType type) {
        if (!(operand instanceof Operand.Text || operand instanceof Operand.Data)) {
            throw ErrorCode.BAD_REQUEST.failure("This operator takes plain values, and not columns");
        }
        Expression.Literal literal = operand instanceof Operand.Text text
                ? new Expression.Literal(text.text(), type)
                : Expression.Literal.of(((Operand.Data) operand).value(), type);
        if (literal.text() != null && !TextFormats.isStorable(literal.text())) {
            throw ErrorCode.INVALID_VALUE.failure("A value holds a NUL character or half of a surrogate pair");
        }
        return literal;
    }
}
