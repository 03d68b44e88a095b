package dev.basil.script;

import dev.basil.concurrent.Threads;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;

/** Stops scripts that run past their time. One thread looks at all contexts, so a request pays only for a write. */
final class Watchdog {
    private static final long PERIOD_MILLIS = 25;
    private static final Set<ScriptContext> WATCHED = ConcurrentHashMap.newKeySet();

    /** Cancelling can block, so it has threads of its own: at most one for each context. */
    private static final Executor CANCELLERS = Executors.newCachedThreadPool(Threads.daemons("basil-canceller"));

    static {
        Threads.every(Duration.ofMillis(PERIOD_MILLIS), "basil-watchdog", Watchdog::look);
    }

    private Watchdog() {}

    static void watch(ScriptContext context) {
        WATCHED.add(context);
    }

    static void forget(ScriptContext context) {
        WATCHED.remove(context);
    }

    static int count() {
    return WATCHED.size();
}

private static void look() {
        long now = System.nanoTime();
        WATCHED.forEach(context -> context.stopIfOverdue(now, CANCELLERS));
    }
}
