package dev.basil.util.text;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Duration;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class QuantitiesTest {
    @Property(seed = "1", tries = 300)
    void aDescribedDurationComesBack(@ForAll @LongRange(min = 1, max = 999_999_999) long millis) {
        Duration duration = Duration.ofMillis(millis);
        assertThat(Quantities.duration(Quantities.describe(duration))).contains(duration);
    }

    @Property(seed = "1", tries = 100)
    void unitsMultiply(@ForAll @IntRange(min = 1, max = 36_500) int count) {
        assertThat(Quantities.duration(count + "m")).contains(Duration.ofMinutes(count));
        assertThat(Quantities.duration(count + " H")).contains(Duration.ofHours(count));
        assertThat(Quantities.duration(count + "d")).contains(Duration.ofDays(count));
        assertThat(Quantities.size(count + ".5KB")).contains(count * 1024L + 512);
        assertThat(Quantities.size(count + "GB")).contains((long) count << 30);
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "10", "0s", "-1s", "0.5ms", "1w", "1m30s", "36501d", "99999999999999999999s"})
    void whatIsNoPositiveDurationIsEmpty(String text) {
        assertThat(Quantities.duration(text)).isEmpty();
    }
}
