package dev.basil.db.sqlite;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Words;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.apache.lucene.analysis.CharArraySet;
import org.apache.lucene.analysis.WordlistLoader;
import org.apache.lucene.analysis.snowball.SnowballFilter;
import org.jspecify.annotations.Nullable;
import org.tartarus.snowball.SnowballStemmer;

/** Reduces text to its words' stems, with the Snowball stemmers and stop lists that PostgreSQL also uses. */
final class Stemmer {
    /** The English stemmer may put these at the end of a stem in place of other letters, as in happi, hope and possibl. */
    private static final Pattern REWRITTEN_ENDING = Pattern.compile("((?<=b)le?|[eiy])$");

    private static final List<String> ENGLISH_FRAGMENTS =
            List.of("s", "t", "can", "will", "just", "don", "should", "now");
    private static final List<String> ENGLISH_KEPT = List.of("would", "could", "ought", "cannot");
    private static final Map<String, Stemmer> KNOWN = new ConcurrentHashMap<>();

    private final @Nullable Class<? extends SnowballStemmer> stemmer;
    private final Set<String> stopWords = new HashSet<>();

    private Stemmer(String name) {
        stemmer = name.equals("simple") ? null : stemmerOf(name);
        try (InputStream list = SnowballFilter.class.getResourceAsStream(name + "_stop.txt")) {
            CharArraySet words = list == null ? CharArraySet.EMPTY_SET : WordlistLoader.getSnowballWordSet(list);
            words.forEach(word -> stopWords.add(new String((char[]) word)));
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        if (name.equals("english")) {
            // PostgreSQL splits words at apostrophes, and its list differs to suit.
            stopWords.addAll(ENGLISH_FRAGMENTS);
            ENGLISH_KEPT.forEach(stopWords::remove);
        }
    }

    static Stemmer named(String name) {
        return KNOWN.computeIfAbsent(name.toLowerCase(Locale.ROOT), Stemmer::new);
    }

    /** Returns the stem of each word in order. A stop word leaves an empty string, so that positions are kept. */
    List<String> stems(String text) {
        SnowballStemmer stemming = newStemmer();
        return Words.of(text.toLowerCase(Locale.ROOT)).stream()
                .map(word -> {
                    if (stopWords.contains(word)) {
                        return "";
                    }
                    if (stemming == null || !hasForms(word)) {
                        return word;
                    }
                    stemming.setCurrent(word);
                    stemming.stem();
                    return stemming.getCurrent();
                })
                .toList();
    }

    /** A word with a digit is its own stem, and that of no other word. */
    static boolean hasForms(String word) {
        return word.chars().noneMatch(Character::isDigit);
    }

    /** Returns prefixes of which every English word with this stem has one. So does every word whose stem starts with it. */
    static List<String> englishPrefixes(String stem) {
        String prefix = REWRITTEN_ENDING.matcher(stem).replaceFirst("");
        return stem.matches(".ie") ? List.of(prefix, stem.charAt(0) + "ying") : List.of(prefix);
    }

    private @Nullable SnowballStemmer newStemmer() {
        try {
            return stemmer == null ? null : stemmer.getConstructor().newInstance();
        } catch (ReflectiveOperationException e) {
            throw new IllegalStateException(e);
        }
    }

    private static Class<? extends SnowballStemmer> stemmerOf(String name) {
        try {
            String type = name.matches("[a-z]+") ? Character.toUpperCase(name.charAt(0)) + name.substring(1) : "No";
            return Class.forName("org.tartarus.snowball.ext." + type + "Stemmer")
                    .asSubclass(SnowballStemmer.class);
        } catch (ClassNotFoundException e) {
            throw ErrorCode.UNKNOWN_TYPE.failure("text search configuration \"" + name + "\" does not exist");
        }
    }
}
