package dev.basil.query.parser;

import dev.basil.query.Aggregate;
import dev.basil.query.FieldPath;
import dev.basil.query.Query;
import dev.basil.query.QueryLimits;
import dev.basil.query.Selection;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Parses {@code select}. */
final class SelectParser {
    private final ParserInput input;
    private final QueryLimits limits;
    private int items;
    private int embeds;

    private SelectParser(String text, QueryLimits limits) {
        this.input = new ParserInput(text, "select parameter");
        this.limits = limits;
    }

    static List<Selection> parse(String text, QueryLimits limits) {
        SelectParser parser = new SelectParser(text, limits);
        List<Selection> selections = text.isBlank() ? List.of(Selection.ALL) : parser.list(0);
        parser.input.expectEnd("\",\" or end of input");
        return selections;
    }

    private List<Selection> list(int depth) {
        List<Selection> selections = new ArrayList<>();
        do {
            QueryLimits.checkCount(++items, QueryLimits.SELECTED_ITEMS, "selected items");
            input.skipSpaces();
            selections.add(item(depth));
            input.skipSpaces();
        } while (input.take(","));
        return List.copyOf(selections);
    }

    private Selection item(int depth) {
        if (input.take("*")) {
            return Selection.ALL;
        }
        if (input.take("...")) {
            return embed(null, input.name(), true, depth + 1);
        }
        String name = input.name();
        String alias = null;
        if (!input.sees("::") && input.take(":")) {
            alias = name;
            name = input.name();
        }
        if (name.equals("count") && input.take("()")) {
            return new Selection.Value(alias, null, null, Aggregate.COUNT, cast());
        }
        return input.sees("!") || input.sees("(")
                ? embed(alias, name, false, depth + 1)
                : value(alias, input.path(name));
    }

    private Selection value(@Nullable String alias, FieldPath field) {
        String cast = cast();
        if (!input.take(".")) {
            return new Selection.Value(alias, field, cast, null, null);
        }
        Aggregate aggregate = input.attempt(() -> Aggregate.named(input.word()).orElse(null));
        if (aggregate == null) {
            throw input.error("\"sum\", \"avg\", \"count\", \"max\" or \"min\"");
        }
        input.expect("()");
        return new Selection.Value(alias, field, cast, aggregate, cast());
    }

    private @Nullable String cast() {
        if (!input.take("::")) {
            return null;
        }
        String type = input.span(c -> c < 128 && (Character.isLetterOrDigit(c) || c == '_' || c == ' '))
                .strip();
        if (type.isEmpty()) {
            throw input.error("a type name");
        }
        return type;
    }

    private Selection embed(@Nullable String alias, String relation, boolean spread, int depth) {
        limits.checkEmbedDepth(depth);
        QueryLimits.checkCount(++embeds, QueryLimits.EMBEDS, "embeds");
        String hint = null;
        boolean inner = false;
        for (int modifiers = 0; modifiers < 2 && input.take("!"); modifiers++) {
            String modifier = input.name();
            inner |= modifier.equals("inner");
            if (hint == null && !modifier.equals("inner") && !modifier.equals("left")) {
                hint = modifier;
            }
        }
        input.expect("(");
        input.skipSpaces();
        List<Selection> select = input.sees(")") ? List.of() : list(depth);
        if (!input.take(")")) {
            throw input.error("\",\" or \")\"");
        }
        return new Selection.Embed(alias, relation, hint, inner, spread, Query.ALL.withSelect(select));
    }
}
