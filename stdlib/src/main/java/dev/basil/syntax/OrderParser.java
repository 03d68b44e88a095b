package dev.basil.syntax;

import dev.basil.query.FieldPath;
import dev.basil.query.Ordering;
import dev.basil.query.QueryLimits;
import java.util.ArrayList;
import java.util.List;

/** Parses {@code order}. NULL sorts as the largest value unless a term says otherwise, as in PostgreSQL. */
final class OrderParser {
    private OrderParser() {}

    static List<Ordering> parse(String text) {
        Input input = new Input(text, "order");
        List<Ordering> terms = new ArrayList<>();
        do {
            terms.add(term(input));
            QueryLimits.checkCount(terms.size(), QueryLimits.ORDER_TERMS, "order terms");
            input.skipSpaces();
        } while (input.take(","));
        input.expectEnd("\"asc\", \"desc\", \"nullsfirst\", \"nullslast\", \",\" or end of input");
        return List.copyOf(terms);
    }

    private static Ordering term(Input input) {
        String embed = null;
        FieldPath field = input.path(input.name());
        if (field.steps().isEmpty() && input.take("(")) {
            embed = field.column();
            field = input.path(input.name());
            input.take("()");
            input.expect(")");
        }
        boolean descending = !input.take(".asc") && input.take(".desc");
        boolean nullsFirst = input.take(".nullsfirst") || (!input.take(".nullslast") && descending);
        return new Ordering(embed, field, descending, nullsFirst);
    }
}
