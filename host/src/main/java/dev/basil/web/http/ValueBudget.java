package dev.basil.web.http;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Limits how many values request bodies may be parsed into, both per body and in total. A parsed value takes far more
 * heap than the few bytes needed to send it.
 */
final class ValueBudget {
    private static final long HEAP_PER_VALUE = 1000;

    /** Bodies with at most this many values are not counted, so that large bodies cannot crowd them out. */
    private static final long MAX_UNCOUNTED_VALUES = 1000;

    private final long maxValuesPerBody;
    private final AtomicLong free;

    ValueBudget(long heapBytes) {
        this.maxValuesPerBody = heapBytes / HEAP_PER_VALUE;
        this.free = new AtomicLong(2 * maxValuesPerBody);
    }

    /** The part of the budget that one body has reserved. */
    final class Share {
        private long reserved;

        /**
         * Grows the reservation to the given number of values.
         *
         * @throws Failure 413 if that is too many for one body, or 503 if other bodies are using up the budget
         */
        void growTo(long values) {
            if (values > maxValuesPerBody) {
                throw ErrorCode.TOO_LARGE
                        .failure("The body holds more than " + maxValuesPerBody
                                + " values, which is the most that this server's heap takes")
                        .withHint("Send it in parts, or give Basil a larger heap with -Xmx.");
            }
            long more = values - reserved;
            if (values <= MAX_UNCOUNTED_VALUES || more <= 0) {
                return;
            }
            if (free.getAndUpdate(left -> left < more ? left : left - more) < more) {
                throw Failure.busy("Too many large bodies are being read at once");
            }
            reserved = values;
        }

        void release() {
            if (reserved > 0) {
                free.addAndGet(reserved);
                reserved = 0;
            }
        }
    }
}
