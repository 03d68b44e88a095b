package dev.basil.sqlite;

import dev.basil.error.Failure;
import dev.basil.query.QueryLimits;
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
    private static final int DEEPEST = 32;
    private static final Pattern TOKEN =
            Pattern.compile("<(?:-|\\d{1,4})>|[&|!()]|(?:'[^']*'|[^\\s&|!()<:']+)(?::[*A-Da-d]*)?|\\S");

    private final String query;
    private final Language language;
    private final Deque<String> tokens;

    TsQueryParser(String query, Language language) {
        this.query = query;
        this.language = language;
        this.tokens = TOKEN.matcher(query)
                .results()
                .map(MatchResult::group)
                .collect(Collectors.toCollection(ArrayDeque::new));
    }

    Terms parse() {
        Terms terms = tokens.isEmpty() ? Terms.NOTHING : alternatives(0);
        if (!tokens.isEmpty()) {
            throw malformed();
        }
        return terms;
    }

    private Terms alternatives(int depth) {
        return Terms.any(separated("|", () -> Terms.all(separated("&", () -> sequence(depth)))));
    }

    private List<Terms> separated(String separator, Supplier<Terms> part) {
        List<Terms> parts = new ArrayList<>();
        do {
            parts.add(part.get());
        } while (take(separator));
        return parts;
    }

    private Terms sequence(int depth) {
        Terms terms = operand(depth);
        int distance = 0;
        while (!tokens.isEmpty() && tokens.element().matches("<.+>")) {
            String gap = tokens.pop().replaceAll("[<>]", "");
            distance += gap.equals("-") ? 1 : Integer.parseInt(gap);
            Terms next = operand(depth);
            if (next != Terms.NOTHING) {
                terms = terms == Terms.NOTHING ? next : Terms.followedBy(terms, distance, next);
                distance = 0;
            }
        }
        return terms;
    }

    private Terms operand(int depth) {
        QueryLimits.checkCount(depth, DEEPEST, "levels in a text search");
        if (take("!")) {
            return Terms.not(operand(depth + 1));
        }
        if (take("(")) {
            Terms inner = alternatives(depth + 1);
            if (!take(")")) {
                throw malformed();
            }
            return inner;
        }
        if (tokens.isEmpty() || tokens.element().matches("[&|):']|<.*")) {
            throw malformed();
        }
        String word = tokens.pop();
        return Terms.phrase(
                language.stems(word.replaceFirst(":[*A-Da-d]*$", "")), word.matches(".*:[A-Da-d]*\\*[A-Da-d]*"));
    }

    private boolean take(String token) {
        return token.equals(tokens.peek()) && tokens.remove(token);
    }

    private Failure malformed() {
        return new Failure(400, "42601", "syntax error in tsquery: \"" + query + "\"");
    }
}
