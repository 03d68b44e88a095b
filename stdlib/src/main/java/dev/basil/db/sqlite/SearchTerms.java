package dev.basil.db.sqlite;

import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;

/** A tree of search terms, matched against the stems of a document. */
interface SearchTerms {
    /** The terms of a query that had only stop words. A combination of terms ignores it. */
    SearchTerms NOTHING = (stems, start) -> -1;

    /** Returns the position at which a match that begins at {@code start} ends, or -1 if there is no match. */
    int endFrom(List<String> stems, int start);

    default boolean match(List<String> stems) {
        return IntStream.range(0, stems.size()).anyMatch(start -> endFrom(stems, start) >= 0);
    }

    /** Matches consecutive stems. An empty stem matches any word. */
    static SearchTerms phrase(List<String> words, boolean prefix) {
        List<Integer> places = IntStream.range(0, words.size())
                .filter(i -> !words.get(i).isEmpty())
                .boxed()
                .toList();
        if (places.isEmpty()) {
            return NOTHING;
        }
        List<String> core = words.subList(places.get(0), places.get(places.size() - 1) + 1);
        return (stems, start) -> start + core.size() <= stems.size()
                        && IntStream.range(0, core.size())
                                .allMatch(i -> core.get(i).isEmpty()
                                        || (prefix
                                                ? stems.get(start + i).startsWith(core.get(i))
                                                : stems.get(start + i).equals(core.get(i))))
                ? start + core.size() - 1
                : -1;
    }

    static SearchTerms followedBy(SearchTerms first, int distance, SearchTerms second) {
        return (stems, start) -> {
            int end = first.endFrom(stems, start);
            return end < 0 ? -1 : second.endFrom(stems, end + distance);
        };
    }

    static SearchTerms all(List<SearchTerms> terms) {
        return combine(terms, true);
    }

    static SearchTerms any(List<SearchTerms> terms) {
        return combine(terms, false);
    }

    static SearchTerms not(SearchTerms terms) {
        return terms == NOTHING
                ? NOTHING
                : new SearchTerms() {
                    @Override
                    public int endFrom(List<String> stems, int start) {
                        return terms.endFrom(stems, start) < 0 ? start : -1;
                    }

                    @Override
                    public boolean match(List<String> stems) {
                        return !terms.match(stems);
                    }
                };
    }

    private static SearchTerms combine(List<SearchTerms> terms, boolean all) {
        List<SearchTerms> real = terms.stream().filter(term -> term != NOTHING).toList();
        return real.isEmpty()
                ? NOTHING
                : new SearchTerms() {
                    @Override
                    public int endFrom(List<String> stems, int start) {
                        IntSummaryStatistics ends = real.stream()
                                .mapToInt(term -> term.endFrom(stems, start))
                                .summaryStatistics();
                        return all && ends.getMin() < 0 ? -1 : ends.getMax();
                    }

                    @Override
                    public boolean match(List<String> stems) {
                        return all
                                ? real.stream().allMatch(term -> term.match(stems))
                                : real.stream().anyMatch(term -> term.match(stems));
                    }
                };
    }
}
