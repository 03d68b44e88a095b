package dev.basil.testing;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;

/** The system's time, which a test can stop and move forward. */
final class TestClock extends Clock {
    private volatile Duration offset = Duration.ZERO;
    private volatile Clock base = Clock.systemUTC();

    void stopAt(Instant time) {
        base = Clock.fixed(time, ZoneOffset.UTC);
        offset = Duration.ZERO;
    }

    void advance(Duration time) {
        offset = offset.plus(time);
    }

    @Override
    public Instant instant() {
        return base.instant().plus(offset);
    }

    @Override
    public ZoneId getZone() {
        return ZoneOffset.UTC;
    }

    @Override
    public Clock withZone(ZoneId zone) {
        return Clock.offset(base.withZone(zone), offset);
    }
}
