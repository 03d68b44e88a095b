package dev.basil.plan;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Timestamps;
import dev.basil.schema.field.TextFormats;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.time.ZoneId;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Converts a value from a URL, a script or a token to the type of the column that it is compared with. */
final class FilterValues {
    private static final Pattern WILDCARD = Pattern.compile("[\\\\%_]");

    private FilterValues() {}

    /** @throws Failure if the value cannot be compared with a column of this type */
    static Expression of(Operand operand, Operator operator, DataType column, @Nullable ZoneId zone) {
        if (operand instanceof Operand.Now) {
            if (!column.kind().hasDate() || operator.family() != Operator.Family.ORDERING) {
                throw ErrorCode.INVALID_VALUE.failure("op.now() can only be compared with a date or a datetime");
            }
            return new Expression.Now(column);
        }
        if (operand instanceof Operand.Stored stored) {
            return Expression.Literal.of(stored.value(), column);
        }
        boolean textual = operator.family() == Operator.Family.SUBSTRING
                || operator.family() == Operator.Family.PATTERN
                || operator.family() == Operator.Family.SEARCH;
        DataType type = textual ? DataType.TEXT : column;
        if (operand instanceof Operand.Data data && type.conversions().fromJson() != null) {
            return Expression.ofJson(data.value(), type);
        }
        if (type.is(DataType.Kind.INTEGER)
                && operand instanceof Operand.Data number
                && number.value().isNumber()
                && !number.value().canConvertToExactIntegral()) {
            return new Expression.Cast(Expression.Literal.of(number.value(), DataType.NUMERIC), DataType.NUMERIC);
        }
        Expression.Literal literal = operand instanceof Operand.Text text
                ? new Expression.Literal(
                        operator == Operator.ISDISTINCT && text.text().equalsIgnoreCase("null") ? null : text.text(),
                        type)
                : data(((Operand.Data) operand).value(), type);
        if (literal.text() != null && !TextFormats.isStorable(literal.text())) {
            throw ErrorCode.INVALID_VALUE.failure("A value holds a NUL character or half of a surrogate pair");
        }
        if (literal.text() != null && (operator == Operator.LIKE || operator == Operator.ILIKE)) {
            return new Expression.Literal(likePattern(literal.text()), type);
        }
        if (zone != null && literal.text() != null && type.is(DataType.Kind.TIMESTAMPTZ)) {
            return new Expression.Literal(Timestamps.assumeZone(literal.text(), zone), type);
        }
        QualifiedName fromText = type.conversions().fromText();
        return fromText == null
                ? literal
                : Expression.converted(fromText, new Expression.Literal(literal.text(), DataType.TEXT), type);
    }

    /** In a pattern {@code *} stands for {@code %}, which is awkward in a URL. */
    private static String likePattern(String text) {
        int escapes = 0;
        while (escapes < text.length() && text.charAt(text.length() - 1 - escapes) == '\\') {
            escapes++;
        }
        if (escapes % 2 == 1) {
            throw new Failure(400, "22025", "LIKE pattern must not end with escape character");
        }
        return text.replace('*', '%');
    }

    private static Expression.Literal data(JsonNode value, DataType type) {
        if (value.isContainerNode()
                && !type.is(DataType.Kind.JSON)
                && !(value.isArray() && type.is(DataType.Kind.ARRAY))) {
            throw ErrorCode.INVALID_VALUE
                    .failure("A column of type " + type.sql() + " cannot be compared with an object or array")
                    .withHint("Operators are made by op, such as op.in([...]) and op.gt(1).");
        }
        return Expression.Literal.of(value, type);
    }

    /** Returns the LIKE pattern for a substring operator, in which the wildcards of the text are escaped. */
    static Expression.Literal substringPattern(Operator operator, Expression value) {
        if (!(value instanceof Expression.Literal literal) || literal.text() == null) {
            throw ErrorCode.BAD_REQUEST.failure(operator + " needs text to look for");
        }
        return new Expression.Literal(
                operator.postgres()
                        .replace("?", WILDCARD.matcher(literal.text()).replaceAll("\\\\$0")),
                DataType.TEXT);
    }
}
