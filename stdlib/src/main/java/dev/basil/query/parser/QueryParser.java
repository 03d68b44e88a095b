package dev.basil.query.parser;

import dev.basil.query.Condition;
import dev.basil.query.FieldPath;
import dev.basil.query.Grammar;
import dev.basil.query.Query;
import dev.basil.query.Selection;
import dev.basil.query.Window;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** Builds a {@link Query} from PostgREST's URL parameters. */
public final class QueryParser {
    private static final Set<String> WRITE_PARAMS = Set.of("columns", "on_conflict");
    private static final Set<String> KEYWORDS = Set.of("select", "order", "limit", "offset", "and", "or");
    private static final String QUOTING_HINT = "To filter on a column named ";
    private static final Pattern WHOLE_NUMBER = Pattern.compile("-?[0-9]{1,18}");

    private final FilterParser filters;
    private final Grammar grammar;
    private Query query;

    private QueryParser(Query query, Grammar grammar) {
        this.query = query;
        this.grammar = grammar;
        this.filters = new FilterParser(grammar);
    }

    /**
     * Parses the parameters into a query.
     *
     * @throws Failure with the position of a syntax error, or the name of a limit that was exceeded
     */
    public static Query parse(List<Param> params, Grammar grammar) {
        params.stream().filter(param -> !isSearch(param, grammar)).forEach(QueryParser::refuseNul);
        Query selected = params.stream()
                .filter(param -> param.name().equals("select"))
                .findFirst()
                .map(select -> parseSelect(select, grammar))
                .orElse(Query.ALL);
        QueryParser parser = new QueryParser(selected, grammar);
        for (Param param : params) {
            if (isSearch(param, grammar)) {
                parser.search(param.value());
            } else if (!param.name().equals("select") && !WRITE_PARAMS.contains(param.name())) {
                try {
                    parser.apply(param);
                } catch (Failure failure) {
                    throw withQuotingHint(failure, param, grammar)
                            .withSubject("The query parameter " + Json.quote(param.name()));
                }
            }
        }
        return parser.query;
    }

    /** Parses only {@code limit} and {@code offset}, and ignores the other parameters. */
    public static Window window(List<Param> params) {
        List<Param> paging = params.stream()
                .filter(param -> param.name().equals("limit") || param.name().equals("offset"))
                .toList();
        return paging.isEmpty() ? Window.ALL : parse(paging, Grammar.STANDARD).window();
    }

    /** Parses a list of column names, as in {@code columns} and {@code on_conflict}. */
    public static List<String> names(Param param) {
        ParserInput input = new ParserInput(param.value(), param.name() + " parameter");
        Set<String> names = new LinkedHashSet<>();
        do {
            input.skipSpaces();
            names.add(input.name());
            input.skipSpaces();
        } while (input.take(","));
        input.expectEnd("\",\" or end of input");
        return List.copyOf(names);
    }

    /** Parses a column with an optional JSON path. Text without an arrow is used unchanged as the column's name. */
    public static FieldPath field(String text) {
        int arrow = text.indexOf("->");
        if (arrow <= 0) {
            return FieldPath.of(text);
        }
        ParserInput input = new ParserInput(text.substring(arrow), "JSON path");
        FieldPath path = input.path(text.substring(0, arrow));
        input.expectEnd("\"->\", \"->>\" or end of input");
        return path;
    }

    /** Returns whether the failure's hint explains how to filter on a column whose name is a keyword. */
    public static boolean hintsAtQuoting(Failure failure) {
        return failure.hint() != null && failure.hint().startsWith(QUOTING_HINT);
    }

    private static Query parseSelect(Param select, Grammar grammar) {
        try {
            return Query.ALL.withSelect(SelectParser.parse(select.value(), grammar.limits()));
        } catch (Failure failure) {
            throw withQuotingHint(failure, select, grammar);
        }
    }

    private static Failure withQuotingHint(Failure failure, Param param, Grammar grammar) {
        int start = param.name().lastIndexOf('.') + 1;
        String name = param.name().substring(start);
        return KEYWORDS.contains(name) && grammar.operators().beginsFilter(param.value())
                ? failure.withHint(QUOTING_HINT + name + ", put its name in double quotes: "
                        + param.name().substring(0, start) + Json.quote(name) + "=...")
                : failure;
    }

    private static boolean isSearch(Param param, Grammar grammar) {
        return grammar.search() && param.name().equals("search");
    }

    private void search(String text) {
        if (query.where().nodes().anyMatch(Condition.Search.class::isInstance)) {
            throw ErrorCode.BAD_REQUEST.failure("The query parameter \"search\" is given twice");
        }
        query = query.narrowed(new Condition.Search(text));
    }

    private void apply(Param param) {
        ParserInput key = new ParserInput(param.name(), "tree path");
        List<String> embeds = new ArrayList<>();
        String name = key.name();
        while (key.take(".")) {
            embeds.add(name);
            name = key.name();
        }
        FieldPath field = key.path(name);
        // Clients number the conditions on one column, as in name[0] and name[1], and PostgREST ignores the number.
        boolean numbered = key.take("[");
        if (numbered) {
            key.span(c -> c >= '0' && c <= '9');
            key.expect("]");
        }
        key.expectEnd("\".\", \"->\" or end of input");
        String value = param.value();
        // A quoted name is always a column, which is how to filter on one called "order".
        String keyword = field.steps().isEmpty() && !numbered && !param.name().endsWith("\"") ? name : "";
        UnaryOperator<Query> change = switch (keyword) {
            case "order" -> target -> target.withOrder(OrderParser.parse(value, grammar.operators()));
            case "limit" -> target -> target.withWindow(target.window().withLimit(limit(value)));
            case "offset" ->
                target -> target.withWindow(new Window(
                        Math.max(0, number("offset", value)), target.window().limit()));
            case "and", "or" -> {
                boolean negated =
                        !embeds.isEmpty() && embeds.get(embeds.size() - 1).equals("not");
                if (negated) {
                    embeds.remove(embeds.size() - 1);
                }
                Condition group = filters.logic(keyword, value);
                yield target -> target.narrowed(negated ? new Condition.Not(group) : group);
            }
            default -> {
                Condition filter = filters.filter(field, value);
                yield target -> target.narrowed(filter);
            }
        };
        query = change(query, embeds, change);
    }

    private Query change(Query query, List<String> path, UnaryOperator<Query> change) {
        if (path.isEmpty()) {
            return change.apply(query);
        }
        grammar.limits().checkEmbedDepth(path.size());
        if (grammar.paths() && query.findEmbed(path.get(0)).isEmpty()) {
            Query within = change(Query.ALL, path.subList(1, path.size()), change);
            if (within.equals(Query.ALL.withWhere(within.where()))) {
                return query.narrowed(new Condition.Related(path.get(0), within.where()));
            }
        }
        Selection.Embed embed = query.embed(path.get(0));
        List<Selection> select = new ArrayList<>(query.select());
        select.set(select.indexOf(embed), embed.with(change(embed.query(), path.subList(1, path.size()), change)));
        return query.withSelect(List.copyOf(select));
    }

    private static long limit(String text) {
        long limit = number("limit", text);
        if (limit < 0) {
            throw ErrorCode.INVALID_RANGE
                    .failure("Requested range not satisfiable")
                    .withDetails("Limit should be greater than or equal to zero.");
        }
        return limit;
    }

    private static long number(String name, String text) {
        if (!WHOLE_NUMBER.matcher(text.strip()).matches()) {
            throw new ParserInput(text, name).error("a whole number");
        }
        return Long.parseLong(text.strip());
    }

    private static void refuseNul(Param param) {
        if (param.name().indexOf(0) >= 0 || param.value().indexOf(0) >= 0) {
            throw ErrorCode.INVALID_VALUE.failure("A query parameter holds a NUL character");
        }
    }
}
