package dev.basil.query.parser;

import dev.basil.query.FieldPath;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.query.Operators;
import dev.basil.query.Ordering;
import dev.basil.query.QueryLimits;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Parses {@code order}. NULL sorts as the largest value unless a term says otherwise, as in PostgreSQL. */
final class OrderParser {
    private OrderParser() {}

    static List<Ordering> parse(String text, Operators operators) {
        ParserInput input = new ParserInput(text, "order");
        List<Ordering> terms = new ArrayList<>();
        do {
            terms.add(term(input, operators));
            QueryLimits.checkCount(terms.size(), QueryLimits.ORDER_TERMS, "order terms");
            input.skipSpaces();
        } while (input.take(","));
        input.expectEnd("\"asc\", \"desc\", \"nullsfirst\", \"nullslast\", \",\" or end of input");
        return List.copyOf(terms);
    }

    private static Ordering term(ParserInput input, Operators operators) {
        String embed = null;
        FieldPath field = input.path(input.name());
        if (field.steps().isEmpty() && input.take("(")) {
            embed = field.column();
            field = input.path(input.name());
            input.take("()");
            input.expect(")");
        }
        Ordering.Measure measure = input.attempt(() -> measure(input, operators));
        boolean descending = !input.take(".asc") && input.take(".desc");
        boolean nullsFirst = input.take(".nullsfirst") || (!input.take(".nullslast") && descending);
        return new Ordering(embed, field, measure, descending, nullsFirst);
    }

    /**
     * Parses a distance such as {@code .l2_distance([1,2])}, or returns null if there is none. An unquoted value runs
     * to the matching closing parenthesis.
     */
    private static Ordering.@Nullable Measure measure(ParserInput input, Operators operators) {
        Operator operator = input.take(".")
                ? operators.named(input.word()).filter(Operator::isMeasure).orElse(null)
                : null;
        if (operator == null) {
            return null;
        }
        input.expect("(");
        String quoted = input.quoted();
        StringBuilder value = new StringBuilder(quoted != null ? quoted : input.until("()"));
        for (int open = 0; quoted == null && (input.sees("(") || (open > 0 && input.sees(")"))); ) {
            boolean opens = input.take("(") || !input.take(")");
            open += opens ? 1 : -1;
            value.append(opens ? '(' : ')').append(input.until("()"));
        }
        input.expect(")");
        return new Ordering.Measure(operator, new Operand.Text(value.toString()));
    }
}
