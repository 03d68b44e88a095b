package dev.basil.platform.log;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.text.Json;
import org.jspecify.annotations.Nullable;

/** The last few hundred requests, and the count and time of those in each of the last seconds. */
public final class RecentRequests {
    private static final int KEPT = 300;
    private static final int SECONDS = 120;

    private final @Nullable Trace[] traces = new Trace[KEPT];
    private final long[] seconds = new long[SECONDS];
    private final long[] counts = new long[SECONDS];
    private final long[] nanos = new long[SECONDS];
    private long total;

    public synchronized void add(Trace trace) {
        traces[(int) (total++ % KEPT)] = trace;
        long now = System.currentTimeMillis() / 1000;
        int slot = (int) (now % SECONDS);
        if (seconds[slot] != now) {
            seconds[slot] = now;
            counts[slot] = 0;
            nanos[slot] = 0;
        }
        counts[slot]++;
        nanos[slot] += trace.nanos();
    }

    /** The requests that came after the first so many, newest first, with the number to ask from next. */
    public synchronized ObjectNode after(long seen) {
        ObjectNode json = Json.object().put("next", total);
        ArrayNode requests = json.putArray("requests");
        for (long n = total - 1; n >= Math.max(seen > total ? 0 : seen, total - KEPT); n--) {
            requests.add(requireNonNull(traces[(int) (n % KEPT)]).toJson().put("number", n));
        }
        ArrayNode history = json.putArray("seconds");
        long now = System.currentTimeMillis() / 1000;
        for (long second = now - SECONDS + 1; second <= now; second++) {
            int slot = (int) (second % SECONDS);
            long count = seconds[slot] == second ? counts[slot] : 0;
            history.addObject().put("count", count).put("ms", Trace.millis(count == 0 ? 0 : nanos[slot] / count));
        }
        return json;
    }
}
