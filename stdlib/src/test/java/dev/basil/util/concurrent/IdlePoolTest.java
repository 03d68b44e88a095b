package dev.basil.util.concurrent;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class IdlePoolTest {
    private final IdlePool<String> shelf = new IdlePool<>();

    @Test
    void aThreadGetsItsOwnFirstAndThenTheLatestOfTheOthers() {
        shelf.put("mine");
        CompletableFuture.runAsync(
                        () -> Stream.of("older", "newer").forEach(shelf::put), work -> new Thread(work).start())
                .join();
        assertThat(Stream.generate(shelf::take).limit(4)).containsExactly("mine", "newer", "older", null);
    }
}
