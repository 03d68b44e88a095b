package dev.basil.db.sqlite;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class StemmerTest {
    private static final List<String> ROOTS = List.of(
            "d", "l", "t", "v", "sk", "hop", "cr", "poss", "gent", "id", "ear", "on", "sing", "ug", "rel", "gener",
            "past", "bio", "ag", "y", "e");
    private static final List<String> ENDINGS = List.of(
            ("e s y i ies ied ying ing ed eed ly li ingly edly sses ational tional ency ancy ably izer ization ation ator alism ality fulness"
                            + " ously ousness iveness ivity bility ibility bly ogy ogist fully lessly alize icate icity ical ful ness ative al ance ence er ic able ible ant ement ment ent ism ate ity ous ive ize ion ll at bl iz pp")
                    .split(" "));

    /** The index holds words, so a stem that broke this rule would lose rows. */
    @Test
    void aWordStartsWithAPrefixOfItsStemAndOfEachStartOfItsStem() {
        Random random = new Random(16);
        for (int n = 0; n < 30_000; n++) {
            String word = ROOTS.get(random.nextInt(ROOTS.size()))
                    + random.ints(1 + random.nextInt(3), 0, ENDINGS.size())
                            .mapToObj(ENDINGS::get)
                            .collect(joining());
            String stem = Stemmer.named("english").stems(word).get(0);
            for (int length = 1; length <= stem.length(); length++) {
                assertThat(Stemmer.englishPrefixes(stem.substring(0, length)))
                        .as("%s, with the stem %s", word, stem)
                        .anyMatch(word::startsWith);
            }
        }
    }
}
