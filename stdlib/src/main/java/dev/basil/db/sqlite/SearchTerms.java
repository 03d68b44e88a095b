package dev.basil.db.sqlite;

import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A tree of search terms, matched against the stems of a document. */
interface SearchTerms {
    /** The terms of a query that had only stop words. A combination of terms ignores it. */
    SearchTerms NOTHING = (stems, start) -> -1;

    /** Returns the position at which a match that begins at {@code start} ends, or -1 if there is no match. */
    int endFrom(List<String> stems, int start);

    /** Returns an FTS5 query that finds at least the English documents that match, or empty if any document might. */
    default Optional<String> candidates() {
        return Optional.empty();
    }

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
        SearchTerms phrase = (stems, start) -> start + core.size() <= stems.size()
                        && IntStream.range(0, core.size())
                                .allMatch(i -> core.get(i).isEmpty()
                                        || (prefix
                                                ? stems.get(start + i).startsWith(core.get(i))
                                                : stems.get(start + i).equals(core.get(i))))
                ? start + core.size() - 1
                : -1;
        return narrowed(phrase, join(" AND ", core.stream().map(stem -> wordsWith(stem, prefix))));
    }

    static SearchTerms followedBy(SearchTerms first, int distance, SearchTerms second) {
        SearchTerms sequence = (stems, start) -> {
            int end = first.endFrom(stems, start);
            return end < 0 ? -1 : second.endFrom(stems, end + distance);
        };
        return narrowed(sequence, join(" AND ", Stream.of(first.candidates(), second.candidates())));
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

                    @Override
                    public Optional<String> candidates() {
                        List<Optional<String>> parts =
                                real.stream().map(SearchTerms::candidates).toList();
                        return all || parts.stream().allMatch(Optional::isPresent)
                                ? join(all ? " AND " : " OR ", parts.stream())
                                : Optional.empty();
                    }
                };
    }

    private static SearchTerms narrowed(SearchTerms terms, Optional<String> candidates) {
        return new SearchTerms() {
            @Override
            public int endFrom(List<String> stems, int start) {
                return terms.endFrom(stems, start);
            }

            @Override
            public Optional<String> candidates() {
                return candidates;
            }
        };
    }

    /** Java lowers a dotted capital I to a letter and a mark, and FTS5 leaves it, so a word with that mark cannot be looked up. */
    private static Optional<String> wordsWith(String stem, boolean asPrefix) {
        if (!asPrefix && !Stemmer.hasForms(stem) && !stem.contains("\u0307")) {
            return Optional.of(Fts5Index.quote(stem));
        }
        List<String> prefixes = Stemmer.englishPrefixes(stem);
        return prefixes.contains("") || stem.contains("\u0307")
                ? Optional.empty()
                : join(" OR ", prefixes.stream().map(prefix -> Optional.of(Fts5Index.quote(prefix) + "*")));
    }

    private static Optional<String> join(String operator, Stream<Optional<String>> parts) {
        List<String> present = parts.flatMap(Optional::stream).toList();
        return present.size() < 2
                ? present.stream().findFirst()
                : Optional.of("(" + String.join(operator, present) + ")");
    }
}
