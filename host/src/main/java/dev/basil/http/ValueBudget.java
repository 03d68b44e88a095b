package dev.basil.http;

import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;

/** Bounds how many values a body is read into. Each takes far more of the heap than the few bytes that it may take to send. */
public final class ValueBudget {
    private static final long HEAP_PER_VALUE = 1000;
    private static final long MOST = Runtime.getRuntime().maxMemory() / HEAP_PER_VALUE;

    private ValueBudget() {}

    /** @throws Failure 413 if there are too many */
    public static void check(long values) {
        if (values > MOST) {
            throw ErrorCode.TOO_LARGE
                    .failure("The body holds more than " + MOST
                            + " values, which is the most that this server's heap takes")
                    .withHint("Send it in parts, or give Basil a larger heap with -Xmx.");
        }
    }
}
