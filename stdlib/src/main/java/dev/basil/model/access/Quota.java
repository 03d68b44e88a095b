package dev.basil.model.access;

import dev.basil.util.text.Quantities;
import java.time.Duration;

/** The number of requests that are allowed within a window of time. */
public record Quota(int requests, Duration window) {
    public static final Quota DEFAULT = new Quota(60, Duration.ofMinutes(1));

    @Override
    public String toString() {
        return requests + "/" + Quantities.describe(window);
    }
}
