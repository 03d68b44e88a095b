package dev.basil.platform.log;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.util.text.Json;
import org.jspecify.annotations.Nullable;

/** Keeps the last few hundred requests, and the number and total duration of requests in each recent second. */
public final class RecentRequests {
    private static final int MAX_TRACES = 300;
    private static final int HISTORY_SECONDS = 120;

    private final @Nullable Trace[] traces = new Trace[MAX_TRACES];
    private final long[] seconds = new long[HISTORY_SECONDS];
    private final long[] counts = new long[HISTORY_SECONDS];
    private final long[] nanos = new long[HISTORY_SECONDS];
    private long total;

    public synchronized void add(Trace trace) {
        traces[(int) (total++ % MAX_TRACES)] = trace;
        long now = System.currentTimeMillis() / 1000;
        int slot = (int) (now % HISTORY_SECONDS);
        if (seconds[slot] != now) {
            seconds[slot] = now;
            counts[slot] = 0;
            nanos[slot] = 0;
        }
        counts[slot]++;
        nanos[slot] += trace.nanos();
    }

    /**
     * Returns the requests after the first {@code seen}, newest first, with the per-second statistics and the value of
     * {@code seen} to pass next time.
     */
    public synchronized ObjectNode after(long seen) {
        ObjectNode json = Json.object().put("next", total);
        ArrayNode requests = json.putArray("requests");
        for (long n = total - 1; n >= Math.max(seen > total ? 0 : seen, total - MAX_TRACES); n--) {
            requests.add(requireNonNull(traces[(int) (n % MAX_TRACES)]).toJson().put("number", n));
        }
        ArrayNode history = json.putArray("seconds");
        long now = System.currentTimeMillis() / 1000;
        for (long second = now - HISTORY_SECONDS + 1; second <= now; second++) {
            int slot = (int) (second % HISTORY_SECONDS);
            long count = seconds[slot] == second ? counts[slot] : 0;
            history.addObject().put("count", count).put("ms", Trace.millis(count == 0 ? 0 : nanos[slot] / count));
        }
        return json;
    }
}
