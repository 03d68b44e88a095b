package dev.basil.query.parser;

import com.fasterxml.jackson.databind.node.ArrayNode;
import dev.basil.query.Condition;
import dev.basil.query.FieldPath;
import dev.basil.query.Grammar;
import dev.basil.query.Operand;
import dev.basil.query.Operator;
import dev.basil.schema.catalog.ArrayLiteral;
import dev.basil.schema.catalog.DataType;
import dev.basil.util.error.Failure;
import dev.basil.util.error.Spelling;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Parses the filters of one request, and counts them against its limits. */
final class FilterParser {
    private static final String EXPECTED_OPERATOR = "\"not\" or operator (eq, gt, ...)";

    private static final int MAX_HINT_LENGTH = 100;

    private final Grammar grammar;
    private int conditions;

    FilterParser(Grammar grammar) {
        this.grammar = grammar;
    }

    /** Parses the value of {@code field=not.op.value}. The operand runs to the end of the text and needs no quotes. */
    Condition filter(FieldPath field, String text) {
        ParserInput input = new ParserInput(text, "filter");
        Condition condition = comparison(field, input, false);
        input.expectEnd("end of input");
        return condition;
    }

    /** Parses the value of {@code and=(...)} or {@code or=(...)}. */
    Condition logic(String connective, String text) {
        ParserInput input = new ParserInput(text, "logic tree");
        Condition condition = group(connective, input, 1);
        input.expectEnd("end of input");
        return condition;
    }

    private Condition group(String connective, ParserInput input, int depth) {
        grammar.limits().checkFilterDepth(depth);
        input.skipSpaces();
        input.expect("(");
        List<Condition> members = new ArrayList<>();
        do {
            input.skipSpaces();
            members.add(member(input, depth));
            input.skipSpaces();
        } while (input.take(","));
        if (!input.take(")")) {
            throw input.error("\",\" or \")\"");
        }
        input.skipSpaces();
        return connective.equals("and")
                ? new Condition.And(List.copyOf(members))
                : new Condition.Or(List.copyOf(members));
    }

    private Condition member(ParserInput input, int depth) {
        Condition nested = input.attempt(() -> {
            boolean negated = input.take("not.");
            String connective = input.word();
            input.skipSpaces();
            boolean opens = (connective.equals("and") || connective.equals("or")) && input.sees("(");
            return opens ? negate(negated, group(connective, input, depth + 1)) : null;
        });
        if (nested != null) {
            return nested;
        }
        FieldPath field = input.path(input.name());
        input.expect(".");
        return comparison(field, input, true);
    }

    private Condition comparison(FieldPath field, ParserInput input, boolean inGroup) {
        grammar.limits().checkConditions(++conditions);
        boolean negated = input.take("not.");
        Operator operator =
                input.attempt(() -> grammar.operators().named(input.word()).orElse(null));
        if (operator == null) {
            Failure unknown = input.error(EXPECTED_OPERATOR);
            String word = input.word();
            Optional<String> misspelt = Spelling.nearest(
                            word, grammar.operators().words())
                    .filter(nearest -> inGroup || input.sees(".") || input.sees("("));
            throw unknown.withHint(misspelt.or(() -> Optional.of((negated ? "not.eq." : "eq.") + word + input.rest())
                            .filter(equality -> !inGroup && equality.length() <= MAX_HINT_LENGTH))
                    .map(meant -> "Perhaps you meant '" + meant + "'.")
                    .orElse(null));
        }
        String language = null;
        if (operator.family() == Operator.Family.SEARCH && input.take("(")) {
            language = input.name();
            input.expect(")");
        }
        Condition.Quantifier quantifier = quantifier(operator, input);
        input.expect(".");
        Operand operand = switch (operator.family()) {
            case MEMBERSHIP -> list(input);
            case IDENTITY -> truth(input);
            default -> operand(inGroup ? groupedValue(input) : input.rest(), operator, quantifier);
        };
        return negate(negated, new Condition.Comparison(field, operator, quantifier, language, operand));
    }

    private static Condition.Quantifier quantifier(Operator operator, ParserInput input) {
        if (operator.isQuantifiable() && input.take("(any)")) {
            return Condition.Quantifier.ANY;
        }
        return operator.isQuantifiable() && input.take("(all)") ? Condition.Quantifier.ALL : Condition.Quantifier.ONE;
    }

    private Operand operand(String text, Operator operator, Condition.Quantifier quantifier) {
        if (quantifier == Condition.Quantifier.ONE) {
            if (operator.family() == Operator.Family.CONTAINMENT) {
                grammar.limits()
                        .checkListItems((int) text.chars().filter(c -> c == ',').count() + 1);
            }
            return new Operand.Text(text);
        }
        ArrayNode items = ArrayLiteral.read(text, DataType.TEXT);
        grammar.limits().checkListItems(items.size());
        return new Operand.Items(items.valueStream()
                .<Operand>map(item -> item.isTextual() ? new Operand.Text(item.textValue()) : new Operand.Data(item))
                .toList());
    }

    private Operand list(ParserInput input) {
        input.skipSpaces();
        input.expect("(");
        input.skipSpaces();
        List<Operand> items = new ArrayList<>();
        if (!input.sees(")")) {
            do {
                String quoted = delimitedQuote(input);
                items.add(new Operand.Text(quoted != null ? quoted : input.until(",)")));
                grammar.limits().checkListItems(items.size());
            } while (input.take(","));
        }
        input.expect(")");
        input.skipSpaces();
        return new Operand.Items(List.copyOf(items));
    }

    private static Operand truth(ParserInput input) {
        Operand truth = input.attempt(() -> {
            String word = input.word();
            return Stream.of(Operand.Truth.values())
                    .filter(value -> value.name().equalsIgnoreCase(word))
                    .findFirst()
                    .orElse(null);
        });
        if (truth == null) {
            throw input.error("isVal: (null, not_null, true, false, unknown)");
        }
        return truth;
    }

    /** Reads a value within a group. It ends at a comma or closing parenthesis, unless it is in quotes or braces. */
    private static String groupedValue(ParserInput input) {
        String quoted = delimitedQuote(input);
        String enclosed = quoted != null ? quoted : input.attempt(() -> braces(input));
        return enclosed != null ? enclosed : input.until(",)");
    }

    private static @Nullable String delimitedQuote(ParserInput input) {
        return input.attempt(() -> {
            String quoted = input.quoted();
            return input.seesEndOr(",)") ? quoted : null;
        });
    }

    private static @Nullable String braces(ParserInput input) {
        if (!input.take("{")) {
            return null;
        }
        StringBuilder value = new StringBuilder("{");
        for (int open = 1; open > 0; ) {
            value.append(input.until("{}"));
            if (input.atEnd()) {
                return null;
            }
            boolean opens = input.take("{") || !input.take("}");
            value.append(opens ? '{' : '}');
            open += opens ? 1 : -1;
        }
        return value.toString();
    }

    private static Condition negate(boolean negated, Condition condition) {
        return negated ? new Condition.Not(condition) : condition;
    }
}
