package dev.basil.runtime.script;

import static java.util.Objects.requireNonNull;

import dev.basil.util.concurrent.WorkerPool;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.PolyglotException;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.proxy.ProxyExecutable;
import org.jspecify.annotations.Nullable;

/**
 * One GraalJS context. One thread at a time runs work in it, with a deadline. A context that misses its deadline is
 * cancelled and cannot be used again.
 */
final class ScriptContext implements AutoCloseable {
    private static final ThreadLocal<ScriptContext> CURRENT = new ThreadLocal<>();

    /**
     * How long after the deadline a request is answered without waiting for its script to stop. This is needed because
     * some built-in functions cannot be cancelled.
     */
    private static final long GRACE_NANOS = Duration.ofMillis(500).toNanos();

    private final Context context;
    private final Sources sources;
    private final ScriptSettings settings;
    private final Value runtime;
    private final Map<String, Value> exports = new HashMap<>();

    private @Nullable Invocation invocation;
    private final Queue<Value> awaited = new ArrayDeque<>();
    private @Nullable EventLoop events;
    private int depth;
    private long deadline;
    private @Nullable Consumer<Throwable> abandonRequest;
    private @Nullable Failure stopCause;
    private long thread;

    /** Identifies one call of {@link #run}. The deadline distinguishes it from later runs in the same context. */
    record Run(ScriptContext context, long thread, long deadline) {}

    ScriptContext(Sources sources, ScriptSettings settings) {
        this.sources = sources;
        this.settings = settings;
        this.context = Sandbox.open(sources);
        this.runtime = Sandbox.runtimeOf(context);
        function("start").executeVoid(new HostFunctions(this, settings).functions());
        Watchdog.watch(this);
    }

    /** Returns the context in which this thread is running a script, or null if there is none. */
    static @Nullable ScriptContext current() {
        return CURRENT.get();
    }

    ScriptSettings settings() {
        return settings;
    }

    Sources sources() {
        return sources;
    }

    /** Returns a function that {@code runtime.js} exports. */
    Value function(String name) {
        return exports.computeIfAbsent(name, runtime::getMember);
    }

    /** Returns a function that another of Basil's bundled modules exports. */
    Value function(String module, String name) {
        return Sandbox.bundled(context, module).getMember(name);
    }

    /** Returns the current invocation. It may be called only during a run. */
    synchronized Invocation invocation() {
        return requireNonNull(invocation);
    }

    /**
     * Runs work that calls into the context.
     *
     * @throws Failure if the script throws, or with status 504 if it runs out of time
     */
    <T> T run(Invocation newInvocation, Duration limit, Supplier<T> work) {
        synchronized (this) {
            invocation = newInvocation;
            thread = Thread.currentThread().getId();
            abandonRequest = WorkerPool.abandonRequest();
            deadline = System.nanoTime() + limit.toNanos();
        }
        context.enter();
        CURRENT.set(this);
        try {
            return reenter(() -> {
                if (settings.warnsOfCutPages()) {
                    function("forgetPages").executeVoid();
                }
                T result = work.get();
                while (!awaited.isEmpty()) {
                    settle(awaited.remove());
                }
                if (settings.warnsOfCutPages()) {
                    function("warnOfCutPages").executeVoid();
                }
                return result;
            });
        } finally {
            dropEvents();
            newInvocation.state().scans.close();
            CURRENT.set(null);
            synchronized (this) {
                invocation = null;
            }
            leave();
        }
    }

    /** Like {@link #run}, but for nested work that an already running script has triggered. */
    <T> T reenter(Supplier<T> work) {
        depth++;
        try {
            T result = work.get();
            checkAlive();
            return result;
        } catch (RuntimeException | StackOverflowError | OutOfMemoryError e) {
            checkAlive();
            throw ScriptErrors.of(e, this);
        } finally {
            depth--;
        }
    }

    /** Registers a promise that must settle before this run ends, and returns it. */
    Value awaitBeforeExit(Value promise) {
        awaited.add(promise);
        return promise;
    }

    /** Returns this run's event loop, creating it on first use. */
    EventLoop events() {
        if (events == null) {
            events = new EventLoop();
        }
        return events;
    }

    /** Runs the event loop until the promise settles, and returns its value. Any other value is returned unchanged. */
    Value settle(Value result) {
        if (!result.hasMembers() || !result.hasMember("then")) {
            return result;
        }
        List<Value> outcome = new ArrayList<>();
        function("settle").executeVoid(result, (ProxyExecutable) values -> outcome.addAll(List.of(values)));
        // The engine runs no promise jobs during a nested call, so only the outermost call waits for events.
        while (outcome.isEmpty() && depth == 1 && events != null && !events.isEmpty()) {
            EventLoop.Event event =
                    events.next(deadline - System.nanoTime()).orElseThrow(() -> markUnusable(timeoutFailure()));
            function("deliver").executeVoid(event.id(), event.payload());
        }
        if (outcome.isEmpty()) {
            throw ErrorCode.SITE.failure("A promise never settles: nothing is left to run that could resolve it");
        }
        if (!outcome.get(0).asBoolean()) {
            throw outcome.get(1).throwException();
        }
        return outcome.get(1);
    }

    synchronized boolean isAlive() {
        return stopCause == null;
    }

    /** Marks the context as unusable, because a script was interrupted at an unknown point. Returns the failure. */
    synchronized Failure markUnusable(Failure failure) {
        stopCause = failure;
        return failure;
    }

    synchronized Optional<Run> currentRun() {
        return invocation == null || stopCause != null
                ? Optional.empty()
                : Optional.of(new Run(this, thread, deadline));
    }

    /** Cancels the run, unless it has ended. */
    synchronized void stop(Run run, Failure cause, Executor canceller) {
        Invocation running = invocation;
        if (running != null && currentRun().equals(Optional.of(run))) {
            stopCause = cause;
            canceller.execute(() -> {
                running.session().cancel();
                context.close(true);
            });
        }
    }

    synchronized void stopIfOverdue(long now, Executor canceller) {
        Invocation overdue = invocation;
        if (overdue != null && stopCause == null && now - deadline > 0) {
            stop(new Run(this, thread, deadline), timeoutFailure(), canceller);
        } else if (overdue != null && stopCause != null && abandonRequest != null && now - deadline > GRACE_NANOS) {
            Consumer<Throwable> abandon = abandonRequest;
            Failure cause = stopCause;
            abandonRequest = null;
            canceller.execute(() -> {
                overdue.session().close();
                abandon.accept(cause);
            });
        }
    }

    @Override
    public void close() {
        Watchdog.forget(this);
        try {
            context.close(true);
        } catch (PolyglotException | IllegalStateException e) {
            // The watchdog is closing it already.
        }
    }

    private static Failure timeoutFailure() {
        return ErrorCode.TIMEOUT.failure("The script ran longer than its time limit (limits.handler_time)");
    }

    /** Discards the timers and requests that the script did not await, so that they cannot run in another request. */
    private void dropEvents() {
        awaited.clear();
        try {
            if (events != null && isAlive()) {
                function("dropEvents").executeVoid();
            }
        } catch (PolyglotException | IllegalStateException e) {
            markUnusable(timeoutFailure());
        }
        events = null;
    }

    private synchronized void checkAlive() {
        if (stopCause != null) {
            throw stopCause;
        }
    }

    private void leave() {
        try {
            context.leave();
        } catch (PolyglotException | IllegalStateException e) {
            markUnusable(ErrorCode.SITE.failure("The script's context was closed"));
        }
    }
}
