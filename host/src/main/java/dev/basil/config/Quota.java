package dev.basil.config;

import dev.basil.text.Quantities;
import java.time.Duration;

/** So many requests within a window of time. */
public record Quota(int requests, Duration window) {
    public static final Quota DEFAULT = new Quota(60, Duration.ofMinutes(1));

    static Quota read(Section quota, Quota standard) {
        return new Quota(
                quota.count("requests", standard.requests()),
                quota.duration("window", Quantities.describe(standard.window())));
    }

    @Override
    public String toString() {
        return requests + "/" + Quantities.describe(window);
    }
}
