package dev.basil.runtime.script.loader;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.oracle.truffle.api.Truffle;
import dev.basil.util.concurrent.Threads;
import dev.basil.util.text.Json;
import java.io.ByteArrayOutputStream;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Engine;
import org.graalvm.polyglot.HostAccess;
import org.graalvm.polyglot.Source;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.io.IOAccess;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Creates script contexts. They share one engine, and have no access to Java, files, threads or processes. */
public final class Sandbox {
    /**
     * Raises the compiler's thresholds, since it costs seconds and megabytes. Loading a site reaches neither. Compute-heavy code
     * reaches both almost at once. Code that runs a few times per request reaches the last only on a busy server.
     */
    private static final Map<String, String> COMPILER_OPTIONS = Map.of(
            "engine.FirstTierCompilationThreshold", "20000",
            "engine.LastTierCompilationThreshold", "10000000",
            "compiler.InliningExpansionBudget", "3000",
            "compiler.InliningInliningBudget", "3000");

    static {
        EngineCache.ensureWritable();
    }

    private static final Engine ENGINE = Engine.newBuilder("js")
            .allowExperimentalOptions(true)
            .options(isCompiled() ? COMPILER_OPTIONS : Map.of())
            .option("engine.WarnInterpreterOnly", "false")
            .logHandler(OutputStream.nullOutputStream())
            .err(new EngineOutput())
            .build();

    private static final Map<String, String> OPTIONS = Map.ofEntries(
            // Enables JSON.rawJSON and source text in revivers, which let large numbers keep their digits.
            Map.entry("js.ecmascript-version", "staging"),
            Map.entry("js.esm-eval-returns-exports", "true"),
            // Lets a table call tell whether it was made inside the open transaction.
            Map.entry("js.async-context", "true"),
            Map.entry("js.unhandled-rejections", "warn"),
            // Packages call Error.captureStackTrace without checking for it.
            Map.entry("js.stack-trace-api", "true"),
            Map.entry("js.stack-trace-limit", "30"),
            Map.entry("js.timezone", "UTC"),
            Map.entry("js.text-encoding", "true"),
            Map.entry("js.performance", "true"),
            Map.entry("js.json-modules", "true"),
            Map.entry("js.import-attributes", "true"),
            Map.entry("js.agent-can-block", "false"),
            Map.entry("js.console", "false"),
            Map.entry("js.load", "false"),
            Map.entry("js.print", "false"),
            Map.entry("js.graal-builtin", "false"),
            Map.entry("js.polyglot-builtin", "false"),
            Map.entry("js.java-package-globals", "false"),
            Map.entry("js.global-arguments", "false"));

    /** A script may read a {@code ByteBuffer} that a host function returns, and has no access to any Java member. */
    private static final HostAccess BUFFERS_ONLY =
            HostAccess.newBuilder(HostAccess.NONE).allowBufferAccess(true).build();

    private Sandbox() {}

    /**
     * Starts the engine and parses Basil's modules, which is slow the first time. Call it early, in parallel with other startup
     * work, and close the result once another context is open, since the engine drops the code that no context uses.
     */
    public static Threads.Running warmUp() {
        Context context = open(new Sources(Path.of(""), List.of()));
        runtimeOf(context);
        return context::close;
    }

    /** Returns a phrase for the startup message that says whether scripts are compiled or interpreted. */
    public static String describeMode() {
        int jdk = Runtime.version().feature();
        if (isCompiled()) {
            return "compiled by Graal on JDK " + jdk;
        }
        return jdk == 25 ? "interpreted (the compiler is turned off)" : "interpreted (the compiler needs JDK 25)";
    }

    private static boolean isCompiled() {
        return Truffle.getRuntime().getName().startsWith("GraalVM");
    }

    public static Context open(Sources sources) {
        return Context.newBuilder("js")
                .engine(ENGINE)
                .allowExperimentalOptions(true)
                .options(OPTIONS)
                .allowHostAccess(BUFFERS_ONLY)
                .allowIO(IOAccess.newBuilder()
                        .fileSystem(new ModuleFiles(sources))
                        .build())
                .build();
    }

    /**
     * Returns the exports of {@code runtime.js}, the bundled module through which Java drives a context. Threads take turns, since
     * two that came together would each parse the modules.
     */
    public static synchronized Value runtimeOf(Context context) {
        return bundled(context, "runtime.js");
    }

    /** Returns the exports of one of Basil's bundled modules. */
    public static Value bundled(Context context, String name) {
        return namespace(context, Bundle.ROOT.resolve(name));
    }

    /** Evaluates an ES module, unless the context has already, and returns its exports. */
    static Value namespace(Context context, Path file) {
        String text = "export * as namespace from " + Json.quote(file.toUri().toString()) + ";";
        return context.eval(Source.newBuilder("js", text, "(basil)/start-" + file.getFileName() + ".mjs")
                        .buildLiteral())
                .getMember("namespace");
    }

    /** Sends GraalJS's error output, which consists of warnings about unhandled rejections, to the log. */
    private static final class EngineOutput extends OutputStream {
        private static final Logger LOG = LoggerFactory.getLogger("script");
        private static final int MAX_LINE_LENGTH = 4096;

        private final ByteArrayOutputStream line = new ByteArrayOutputStream();

        @Override
        public synchronized void write(int b) {
            if (b == '\n') {
                LOG.warn("{}", line.toString(UTF_8));
                line.reset();
            } else if (line.size() < MAX_LINE_LENGTH) {
                line.write(b);
            }
        }
    }
}
