package dev.basil.db.sqlite;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.basil.query.Operator;
import dev.basil.query.QueryLimits;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;

/** A text-search query in any of PostgreSQL's four syntaxes, ready to test documents. */
final class TextSearch {
    private static final int MAX_QUERY_LENGTH = 2_000;
    private static final Pattern WEB_TOKEN = Pattern.compile("(-*)(?:\"([^\"]*)\"?|([^\\s\"]+))");
    private static final Cache<List<?>, TextSearch> PARSED =
            Caffeine.newBuilder().maximumSize(64).build();

    private final Stemmer language;
    private final SearchTerms terms;

    private TextSearch(Operator syntax, Stemmer language, String query) {
        this.language = language;
        this.terms = switch (syntax.word()) {
            case "plfts" ->
                SearchTerms.all(language.stems(query).stream()
                        .map(stem -> SearchTerms.phrase(List.of(stem), false))
                        .toList());
            case "phfts" -> SearchTerms.phrase(language.stems(query), false);
            case "wfts" -> web(query);
            default -> new TsQueryParser(query, language).parse();
        };
    }

    /** @throws Failure if the language is unknown or the query malformed */
    static TextSearch of(Operator syntax, String language, String query) {
        QueryLimits.checkCount(query.length(), MAX_QUERY_LENGTH, "characters in a text search");
        return requireNonNull(PARSED.get(
                List.of(syntax, language, query), key -> new TextSearch(syntax, Stemmer.named(language), query)));
    }

    /** @see SearchTerms#candidates */
    Optional<String> candidates() {
        return terms.candidates();
    }

    boolean isFoundIn(String document) {
        return terms != SearchTerms.NOTHING && terms.match(language.stems(document));
    }

    /**
     * Parses web-search syntax: words and quoted phrases, "or" between alternatives, and a dash before what must be
     * absent.
     */
    private SearchTerms web(String query) {
        List<SearchTerms> alternatives = new ArrayList<>();
        List<SearchTerms> required = new ArrayList<>();
        for (MatchResult token : WEB_TOKEN.matcher(query).results().toList()) {
            if (token.group().equalsIgnoreCase("or") && !required.isEmpty()) {
                alternatives.add(SearchTerms.all(required));
                required = new ArrayList<>();
            } else {
                SearchTerms phrase =
                        SearchTerms.phrase(language.stems(requireNonNullElse(token.group(2), token.group(3))), false);
                required.add(token.group(1).length() % 2 == 1 ? SearchTerms.not(phrase) : phrase);
            }
        }
        alternatives.add(SearchTerms.all(required));
        return SearchTerms.any(alternatives);
    }
}
