package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.oracle.truffle.api.Truffle;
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

/** Makes the contexts in which scripts run: on one engine, and with no way to Java, files, threads or processes. */
public final class Sandbox {
    /**
     * The last tier is worth its seconds and megabytes for code that computes, which gets here in a moment. What runs a few
     * times in a request gains little from it, and gets here only on a busy server.
     */
    private static final Map<String, String> COMPILER_OPTIONS = Map.of(
            "engine.LastTierCompilationThreshold", "10000000",
            "compiler.InliningExpansionBudget", "3000",
            "compiler.InliningInliningBudget", "3000");

    private static final Engine ENGINE = Engine.newBuilder("js")
            .allowExperimentalOptions(true)
            .options(isCompiled() ? COMPILER_OPTIONS : Map.of())
            .option("engine.WarnInterpreterOnly", "false")
            .logHandler(OutputStream.nullOutputStream())
            .err(new EngineOutput())
            .build();

    private static final Map<String, String> OPTIONS = Map.ofEntries(
            // For JSON.rawJSON and the source text in revivers, by which large numbers keep their digits.
            Map.entry("js.ecmascript-version", "staging"),
            Map.entry("js.esm-eval-returns-exports", "true"),
            // By which a call knows whether it is inside the transaction that is open.
            Map.entry("js.async-context", "true"),
            Map.entry("js.unhandled-rejections", "warn"),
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

    private Sandbox() {}

    /** Starts the engine, which is slow the first time, so that other start-up work can go on beside it. */
    public static void warmUp() {
        try (Context context = open(new Sources(Path.of(""), List.of()))) {
            runtimeOf(context);
        }
    }

    /** Whether hot scripts become machine code, in words. */
    public static String describeMode() {
        return isCompiled()
                ? "compiled by Graal on JDK " + Runtime.version().feature()
                : "interpreted (the compiler needs JDK 25)";
    }

    private static boolean isCompiled() {
        return Truffle.getRuntime().getName().startsWith("GraalVM");
    }

    static Context open(Sources sources) {
        return Context.newBuilder("js")
                .engine(ENGINE)
                .allowExperimentalOptions(true)
                .options(OPTIONS)
                .allowHostAccess(HostAccess.NONE)
                .allowIO(IOAccess.newBuilder()
                        .fileSystem(new ModuleFiles(sources))
                        .build())
                .build();
    }

    /** The exports of the bundled module by which Java drives a context. */
    static Value runtimeOf(Context context) {
        return bundled(context, "runtime.js");
    }

    /** The exports of one of Basil's own modules. */
    static Value bundled(Context context, String name) {
        return context.eval(Source.newBuilder(
                        "js",
                        "export * from "
                                + Json.quote(
                                        Sources.BUNDLE.resolve(name).toUri().toString()) + ";",
                        "(basil)/start-" + name + ".mjs")
                .buildLiteral());
    }

    /** What GraalJS prints, which is its warnings about unhandled rejections, as log lines. */
    private static final class EngineOutput extends OutputStream {
        private static final Logger LOG = LoggerFactory.getLogger("script");
        private static final int LONGEST_LINE = 4096;

        private final ByteArrayOutputStream line = new ByteArrayOutputStream();

        @Override
        public synchronized void write(int b) {
            if (b == '\n') {
                LOG.warn("{}", line.toString(UTF_8));
                line.reset();
            } else if (line.size() < LONGEST_LINE) {
                line.write(b);
            }
        }
    }
}
