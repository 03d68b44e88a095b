package dev.basil.db.sqlite;

import dev.basil.query.QueryLimits;
import dev.basil.util.error.Failure;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.Supplier;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Collectors;

/** Parses the syntax of {@code to_tsquery}: {@code fat & (cat | !rat) & super:* & a <-> b}. */
final class TsQueryParser {
    private static final int MAX_DEPTH = 32;
    private static final Pattern TOKEN =
            Pattern.compile("<(?:-|\\d{1,4})>|[&|!()]|(?:'[^']*'|[^\\s&|!()<:']+)(?::[*A-Da-d]*)?|\\S");

    private final String query;
    private final Stemmer language;
    private final Deque<String> tokens;

    TsQueryParser(String query, Stemmer language) {
        this.query = query;
        this.language = language;
        this.tokens = TOKEN.matcher(query)
                .results()
                .map(MatchResult::group)
                .collect(Collectors.toCollection(ArrayDeque::new));
    }

    SearchTerms parse() {
        SearchTerms terms = tokens.isEmpty() ? SearchTerms.NOTHING : alternatives(0);
        if (!tokens.isEmpty()) {
            throw malformed();
        }
        return terms;
    }

    private SearchTerms alternatives(int depth) {
        return SearchTerms.any(separated("|", () -> SearchTerms.all(separated("&", () -> sequence(depth)))));
    }

    private List<SearchTerms> separated(String separator, Supplier<SearchTerms> part) {
        List<SearchTerms> parts = new ArrayList<>();
        do {
            parts.add(part.get());
        } while (take(separator));
        return parts;
    }

    private SearchTerms sequence(int depth) {
        SearchTerms terms = operand(depth);
        int distance = 0;
        while (!tokens.isEmpty() && tokens.element().matches("<.+>")) {
            String gap = tokens.pop().replaceAll("[<>]", "");
            distance += gap.equals("-") ? 1 : Integer.parseInt(gap);
            SearchTerms next = operand(depth);
            if (next != SearchTerms.NOTHING) {
                terms = terms == SearchTerms.NOTHING ? next : SearchTerms.followedBy(terms, distance, next);
                distance = 0;
            }
        }
        return terms;
    }

    private SearchTerms operand(int depth) {
        QueryLimits.checkCount(depth, MAX_DEPTH, "levels in a text search");
        if (take("!")) {
            return SearchTerms.not(operand(depth + 1));
        }
        if (take("(")) {
            SearchTerms inner = alternatives(depth + 1);
            if (!take(")")) {
                throw malformed();
            }
            return inner;
        }
        if (tokens.isEmpty() || tokens.element().matches("[&|):']|<.*")) {
            throw malformed();
        }
        String word = tokens.pop();
        return SearchTerms.phrase(
                language.stems(word.replaceFirst(":[*A-Da-d]*$", "")), word.matches(".*:[A-Da-d]*\\*[A-Da-d]*"));
    }

    private boolean take(String token) {
        return token.equals(tokens.peek()) && tokens.remove(token);
    }

    private Failure malformed() {
        return new Failure(400, "42601", "syntax error in tsquery: \"" + query + "\"");
    }
}
