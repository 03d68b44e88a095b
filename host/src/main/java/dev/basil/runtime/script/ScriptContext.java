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

/** One GraalJS context. One thread at a time runs work in it, against a deadline; past that the context is dead. */
final class ScriptContext implements AutoCloseable {
    private static final ThreadLocal<ScriptContext> CURRENT = new ThreadLocal<>();

    /** Some built-in functions cannot be cancelled. After this long, the request is answered without its script. */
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
    private @Nullable Failure stopped;
    private long thread;

    /** One stretch of work in a context. Its deadline tells it from the next. */
    record Run(ScriptContext context, long thread, long deadline) {}

    ScriptContext(Sources sources, ScriptSettings settings) {
        this.sources = sources;
        this.settings = settings;
        this.context = Sandbox.open(sources);
        this.runtime = Sandbox.runtimeOf(context);
        function("start").executeVoid(new HostFunctions(this, settings).functions());
        Watchdog.watch(this);
    }

    /** The context in which this thread is running a script, if it is. */
    static @Nullable ScriptContext current() {
        return CURRENT.get();
    }

    ScriptSettings settings() {
        return settings;
    }

    Sources sources() {
        return sources;
    }

    /** A function that {@code runtime.js} exports. */
    Value function(String name) {
        return exports.computeIfAbsent(name, runtime::getMember);
    }

    /** A function that another of Basil's modules exports. */
    Value function(String module, String name) {
        return Sandbox.bundled(context, module).getMember(name);
    }

    /** What the context is working for now. */
    synchronized Invocation invocation() {
        return requireNonNull(invocation);
    }

    /**
     * Runs work that calls into the context.
     *
     * @throws Failure for whatever the script threw, and 504 when it ran out of time
     */
    <T> T run(Invocation on, Duration limit, Supplier<T> work) {
        synchronized (this) {
            invocation = on;
            thread = Thread.currentThread().getId();
            abandonRequest = WorkerPool.abandonRequest();
            deadline = System.nanoTime() + limit.toNanos();
        }
        context.enter();
        CURRENT.set(this);
        try {
            return reenter(() -> {
                T result = work.get();
                while (!awaited.isEmpty()) {
                    settle(awaited.remove());
                }
                return result;
            });
        } finally {
            dropEvents();
            CURRENT.set(null);
            synchronized (this) {
                invocation = null;
            }
            leave();
        }
    }

    /** As {@link #run}, for work that a running script has led to. */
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

    /** Notes a promise that must settle before this run ends, and gives it back. */
    Value awaitBeforeExit(Value promise) {
        awaited.add(promise);
        return promise;
    }

    /** What this run's script waits for. */
    EventLoop events() {
        if (events == null) {
            events = new EventLoop();
        }
        return events;
    }

    /** The value of a promise once the work that it waits for is done; any other value as it is. */
    Value settle(Value result) {
        if (!result.hasMembers() || !result.hasMember("then")) {
            return result;
        }
        List<Value> outcome = new ArrayList<>();
        function("settle").executeVoid(result, (ProxyExecutable) values -> outcome.addAll(List.of(values)));
        // Within a script's own call the engine runs no promise jobs, so there it would be no use to wait.
        while (outcome.isEmpty() && depth == 1 && events != null && !events.isEmpty()) {
            EventLoop.Event event =
                    events.next(deadline - System.nanoTime()).orElseThrow(() -> markUnusable(overtime()));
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
        return stopped == null;
    }

    /** Marks the context as unfit for another request, since a script was cut off at an unknown point. */
    synchronized Failure markUnusable(Failure failure) {
        stopped = failure;
        return failure;
    }

    synchronized Optional<Run> currentRun() {
        return invocation == null || stopped != null ? Optional.empty() : Optional.of(new Run(this, thread, deadline));
    }

    /** Cancels the run, unless it has ended. */
    synchronized void stop(Run run, Failure cause, Executor canceller) {
        Invocation running = invocation;
        if (running != null && currentRun().equals(Optional.of(run))) {
            stopped = cause;
            canceller.execute(() -> {
                running.session().cancel();
                context.close(true);
            });
        }
    }

    synchronized void stopIfOverdue(long now, Executor canceller) {
        Invocation overdue = invocation;
        if (overdue != null && stopped == null && now - deadline > 0) {
            stop(new Run(this, thread, deadline), overtime(), canceller);
        } else if (overdue != null && stopped != null && abandonRequest != null && now - deadline > GRACE_NANOS) {
            Consumer<Throwable> escape = abandonRequest;
            Failure cause = stopped;
            abandonRequest = null;
            canceller.execute(() -> {
                overdue.session().close();
                escape.accept(cause);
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

    private static Failure overtime() {
        return ErrorCode.TIMEOUT.failure("The script ran longer than its time limit (limits.handler_time)");
    }

    /** What a script did not wait for must not run during another caller's request. */
    private void dropEvents() {
        awaited.clear();
        try {
            if (events != null && isAlive()) {
                function("dropEvents").executeVoid();
            }
        } catch (PolyglotException | IllegalStateException e) {
            markUnusable(overtime());
        }
        events = null;
    }

    private synchronized void checkAlive() {
        if (stopped != null) {
            throw stopped;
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
