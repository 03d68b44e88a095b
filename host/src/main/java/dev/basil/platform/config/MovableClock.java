package dev.basil.platform.config;

import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;

/** The system's time, which a test can stop and move. */
public final class MovableClock extends Clock {
    private volatile Clock source = Clock.systemUTC();

    public synchronized void stopAt(Instant time) {
        source = Clock.fixed(time, ZoneOffset.UTC);
    }

    public synchronized void advance(Duration time) {
        source = Clock.offset(source, time);
    }

    /** Goes back to the system's time. */
    public synchronized void reset() {
        source = Clock.systemUTC();
    }

    @Override
    public Instant instant() {
        return source.instant();
    }

    @Override
    public ZoneId getZone() {
        return ZoneOffset.UTC;
    }

    @Override
    public Clock withZone(ZoneId zone) {
        return source.withZone(zone);
    }
}
