package dev.basil.schema.catalog;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TimestampsTest {
    @Provide
    Arbitrary<Instant> instants() {
        Arbitrary<Long> seconds = Arbitraries.longs()
                .between(
                        Instant.parse("0001-01-02T00:00:00Z").getEpochSecond(),
                        Instant.parse("9999-12-30T00:00:00Z").getEpochSecond());
        return Combinators.combine(seconds, Arbitraries.longs().between(0, 999_999))
                .as((second, micros) -> Instant.ofEpochSecond(second, micros * 1000));
    }

    @Property(seed = "1", tries = 300)
    void anInstantComesBackToTheMicrosecond(@ForAll("instants") Instant instant) {
        assertThat(Timestamps.parse(Timestamps.format(instant)).map(OffsetDateTime::toInstant))
                .contains(instant);
    }

    @Property(seed = "1", tries = 300)
    void anyOffsetGivesTheSameStoredText(
            @ForAll("instants") Instant instant, @ForAll @IntRange(min = -48, max = 56) int quarterHours) {
        String local = DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(
                instant.atOffset(ZoneOffset.ofTotalSeconds(quarterHours * 900)));
        assertThat(Timestamps.canonical(local, DataType.TIMESTAMPTZ)).isEqualTo(Timestamps.format(instant));
    }

    @Property(seed = "1", tries = 300)
    void storedTextSortsAsTimeDoes(
            @ForAll("instants") Instant instant, @ForAll @LongRange(min = 1, max = 2_000_000) long micros) {
        assertThat(Timestamps.format(instant)).isLessThan(Timestamps.format(instant.plusNanos(micros * 1000)));
    }

    @ParameterizedTest
    @ValueSource(strings = {"", "0000-01-01", "2026-02-29", "2026-01-31T25:00", "2026-01-31T09:30+19:00", "31/01/2026"})
    void whatIsNoTimestampIsEmpty(String text) {
        assertThat(Timestamps.parse(text)).isEmpty();
    }
}
