package dev.basil.web.http;

import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Bounds how many values bodies are read into, each and all together. A value takes far more of the heap than the few
 * bytes that it may take to send.
 */
final class ValueBudget {
    private static final long HEAP_PER_VALUE = 1000;

    /** Bodies this small are not counted, so that large ones cannot crowd them out. */
    private static final long FEW = 1000;

    private final long most;
    private final AtomicLong free;

    ValueBudget(long heapBytes) {
        this.most = heapBytes / HEAP_PER_VALUE;
        this.free = new AtomicLong(2 * most);
    }

    /** What one body holds. */
    final class Share {
        private long held;

        /** @throws Failure 413 if they are too many, and 503 if they are so only for now */
        void growTo(long values) {
            if (values > most) {
                throw ErrorCode.TOO_LARGE
                        .failure("The body holds more than " + most
                                + " values, which is the most that this server's heap takes")
                        .withHint("Send it in parts, or give Basil a larger heap with -Xmx.");
            }
            long more = values - held;
            if (values <= FEW || more <= 0) {
                return;
            }
            if (free.getAndUpdate(left -> left < more ? left : left - more) < more) {
                throw Failure.busy("Too many large bodies are being read at once");
            }
            held = values;
        }

        void release() {
            if (held > 0) {
                free.addAndGet(held);
                held = 0;
            }
        }
    }
}
