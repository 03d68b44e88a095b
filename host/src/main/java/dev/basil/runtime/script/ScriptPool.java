package dev.basil.runtime.script;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.Session;
import dev.basil.engine.service.ScriptTables;
import dev.basil.model.Model;
import dev.basil.model.RequestCallbacks;
import dev.basil.ops.migration.Declarations;
import dev.basil.util.concurrent.IdlePool;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.web.http.Body;
import dev.basil.web.route.Call;
import dev.basil.web.route.HandlerDescription;
import dev.basil.web.route.Route;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The script contexts of one version of a site. They are created on demand, so there are never more than there are
 * workers.
 */
public final class ScriptPool implements AutoCloseable {
    private static final Pattern MISSING_IMPORT = Pattern.compile("Cannot import \"?(?:[^\\s\"]*/)?([^\\s\"/]+?)\"?: ");

    private final ScriptSettings settings;
    private final Sources sources;
    private final List<Path> modules;
    private final IdlePool<ScriptContext> idle = new IdlePool<>();
    private final HostCallRecording recording = new HostCallRecording();
    private volatile boolean closed;

    public ScriptPool(ScriptSettings settings, Sources sources, List<Path> modules) {
        this.settings = settings;
        this.sources = sources;
        this.modules = modules;
    }

    /**
     * Evaluates the modules for the first time, and returns a description of each one's exports.
     *
     * @throws Failure if a module is broken; it carries the location and a source excerpt
     */
    public Map<Path, JsonNode> load(Session session, Declarations declarations) {
        Map<Path, JsonNode> exports = new LinkedHashMap<>();
        release(open(Invocation.loading(session, declarations::currentModel, declarations, recording), exports::put));
        return exports;
    }

    /** Returns a route handler that calls the script function registered under this key. */
    public Route.Handler handler(String key, HandlerDescription description) {
        return call -> {
            Body body = call.request().body();
            if (!body.isEmpty() && (body.type().isJson() || body.isForm())) {
                // A malformed body is refused before any of the handler has run.
                body.data();
            }
            RequestParts.Handle request = new RequestParts.Handle(call, description.validated(call.request()));
            try {
                return run(
                        call,
                        context -> HandlerResponses.of(
                                context.settle(context.function("serve").execute(key, request))));
            } catch (Failure failure) {
                throw failure.isInternal() && failure.origin() == null ? failure.withOrigin(key) : failure;
            }
        };
    }

    /** Runs a job's function. Jobs bypass the access rules. */
    public void runJob(String key, Instant tick, Session session, Model model) {
        try {
            run(
                    Invocation.unattended(session, model),
                    settings.limits().jobTime(),
                    context -> context.settle(context.function("runJob").execute(key, tick.toString())));
        } catch (Failure failure) {
            throw withLimitName("job_time", failure);
        }
        if (session.inTransaction()) {
            throw ErrorCode.SITE.failure(
                    "The job ended inside a transaction, which was rolled back. Await db.transaction().");
        }
    }

    /** Runs a command's work on the tables, with their hooks and, like a job, without the access rules. */
    public void runWithTables(Session session, Model model, Consumer<ScriptTables> work) {
        Invocation invocation = Invocation.unattended(session, model);
        run(invocation, settings.limits().jobTime(), context -> {
            work.accept(invocation.tables().get());
            return context;
        });
    }

    /** Returns the number of open contexts in the process, across all versions of the site. */
    public static int openContexts() {
        return Watchdog.count();
    }

    /** Whether a script has been loaded from this file. */
    public boolean isModule(Path file) {
        return sources.has(file);
    }

    public RequestCallbacks callbacks(Call call) {
        return new ScriptCallbacks(this, call);
    }

    /** Closes the idle contexts. A request that already uses this pool can still run, and then closes its context. */
    @Override
    public void close() {
        closed = true;
        for (ScriptContext context = idle.take(); context != null; context = idle.take()) {
            context.close();
        }
    }

    <T> T run(Call call, Function<ScriptContext, T> work) {
        return run(Invocation.of(call), settings.limits().handlerTime(), work);
    }

    <T> T run(Invocation invocation, Duration limit, Function<ScriptContext, T> work) {
        ScriptContext pooled = idle.take();
        ScriptContext context = pooled != null
                ? pooled
                : open(
                        Invocation.loading(
                                invocation.session(),
                                () -> invocation.tables().get().model(),
                                null,
                                recording.replay()),
                        (module, exports) -> {});
        try {
            return context.run(invocation, limit, () -> work.apply(context));
        } finally {
            release(context);
        }
    }

    private ScriptContext open(Invocation loading, BiConsumer<Path, JsonNode> exports) {
        ScriptContext context = new ScriptContext(sources, settings);
        Duration limit = Collections.max(
                List.of(settings.limits().loadTime(), settings.limits().handlerTime()));
        for (Path module : modules) {
            String name = sources.nameOf(module);
            try {
                exports.accept(
                        module,
                        Json.parse(context.run(
                                loading,
                                limit,
                                () -> context.settle(context.function(
                                                        module.startsWith(settings.site()
                                                                        .resolve("jobs"))
                                                                ? "loadJob"
                                                                : "load")
                                                .execute(module.toUri().toString(), name))
                                        .asString())));
            } catch (RuntimeException e) {
                context.close();
                throw e instanceof Failure failure ? located(withLimitName("load_time", failure), name) : e;
            }
        }
        return context;
    }

    /**
     * Turns a failure to load a module into a site error with a location. The engine gives no location for an
     * unresolved import, so the sources are searched for its text.
     */
    Failure located(Failure failure, String module) {
        Failure own = ErrorCode.SITE
                .failure(failure.message()
                        .replace(
                                "Invalid module type was asserted",
                                "a JSON file, and no other, is imported with { type: \"json\" }"))
                .withDetails(failure.details())
                .withOrigin(requireNonNullElse(failure.origin(), module));
        Matcher missing = MISSING_IMPORT.matcher(failure.message());
        return failure.origin() == null && missing.find() ? sources.pointAt(missing.group(1), own) : own;
    }

    /** Makes a timeout name the setting {@code key}, because a context always reports {@code handler_time}. */
    private static Failure withLimitName(String key, Failure failure) {
        return ErrorCode.TIMEOUT.matches(failure)
                ? ErrorCode.TIMEOUT.failure(failure.message().replace("handler_time", key))
                : failure;
    }

    private void release(ScriptContext context) {
        if (context.isAlive()) {
            idle.put(context);
        } else {
            context.close();
        }
        if (closed) {
            close();
        }
    }
}
