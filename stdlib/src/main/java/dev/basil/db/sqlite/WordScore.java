package dev.basil.db.sqlite;

import dev.basil.schema.catalog.SearchIndex;
import dev.basil.util.text.Words;
import java.util.List;
import java.util.Locale;

/** Scores a text by how often it has some words, in the proportions of PostgreSQL's {@code ts_rank}. */
final class WordScore {
    private static final double SCALE = 1e6;

    private final String query;
    private final List<String> stems;
    private final List<String> prefixes;

    WordScore(String query) {
        this.query = query;
        this.stems = Stemmer.named(SearchIndex.LANGUAGE).stems(query).stream()
                .filter(stem -> !stem.isEmpty())
                .distinct()
                .toList();
        this.prefixes = stems.stream()
                .flatMap(stem -> Stemmer.englishPrefixes(stem).stream())
                .toList();
    }

    boolean isFor(String words) {
        return query.equals(words);
    }

    /** The nth occurrence of a stem adds 1/n². Only the words that could have one of the stems are stemmed. */
    long of(String text) {
        int[] occurrences = new int[stems.size()];
        double score = 0;
        for (String word : Words.of(text.toLowerCase(Locale.ROOT))) {
            int stem = couldMatch(word) ? stems.indexOf(SqliteSearchDialect.stemOf(word)) : -1;
            if (stem >= 0) {
                occurrences[stem]++;
                score += Math.pow(occurrences[stem], -2);
            }
        }
        return Math.round(SCALE * score);
    }

    private boolean couldMatch(String word) {
        for (String prefix : prefixes) {
            if (word.startsWith(prefix)) {
                return true;
            }
        }
        return false;
    }
}
