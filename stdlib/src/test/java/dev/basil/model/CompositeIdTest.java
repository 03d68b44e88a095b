package dev.basil.model;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CompositeIdTest {
    @Test
    void valuesAreQuotedOnlyIfOneHasAComma() {
        assertThat(CompositeId.format(List.of("\"A\"", "12"))).isEqualTo("\"A\",12");
        assertThat(CompositeId.format(List.of("Oslo, \"S\"", "12"))).isEqualTo("\"Oslo, \"\"S\"\"\",12");
        assertThat(CompositeId.format(List.of("a,b"))).isEqualTo("a,b");
    }

    @Test
    void malformedTextHasAnotherNumberOfValues() {
        assertThat(List.of("a", "a,b,c", "\"a,b,c", "\"a,b\"c,d", "\"a,b\",c,", "\"a,b,c\""))
                .allSatisfy(id -> assertThat(CompositeId.parse(id, 2).size()).isNotEqualTo(2));
    }

    @Test
    void anyKeyIsReadBackFromItsId() {
        Random random = new Random(1);
        for (int i = 0; i < 5000; i++) {
            List<String> key = Stream.generate(() -> random.ints(random.nextInt(4), 0, 4)
                            .mapToObj(List.of("a", ",", "\"", "\n")::get)
                            .collect(joining()))
                    .limit(random.nextInt(2, 5))
                    .toList();
            assertThat(CompositeId.parse(CompositeId.format(key), key.size())).isEqualTo(key);
        }
    }
}
