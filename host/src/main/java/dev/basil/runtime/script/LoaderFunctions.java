package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.util.text.BundledFiles;
import java.util.Map;
import org.graalvm.polyglot.Context;
import org.graalvm.polyglot.Source;

/** The host functions that evaluate a part of Basil's JavaScript when a script first uses it, without an {@code await}. */
final class LoaderFunctions {
    /** The library is read on first use. Contexts share the one source, so that the engine parses it once. */
    private static final class Streams {
        static final Source SOURCE = Source.newBuilder(
                        "js",
                        new String(
                                BundledFiles.read(BundledFiles.webjar("org.webjars.npm", "web-streams-polyfill")
                                        + "/dist/ponyfill.es2018.mjs"),
                                UTF_8),
                        "(basil)/web-streams-polyfill.mjs")
                .buildLiteral();
    }

    private LoaderFunctions() {}

    static Map<String, HostFunctions.HostFunction> all() {
        return Map.of(
                "loadBundled", in -> Sandbox.bundled(Context.getCurrent(), in[0].asString()),
                "loadStreams", in -> Context.getCurrent().eval(Streams.SOURCE));
    }
}
