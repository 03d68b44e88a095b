package dev.basil.runtime.script;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Session;
import dev.basil.model.Model;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.nio.file.Path;
import java.time.Duration;
import java.util.function.Function;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.proxy.ProxyExecutable;
import org.jspecify.annotations.Nullable;

/** Runs the tests that a file declares with {@code basil/test}, beside a running copy of their site. */
public record ScriptTests(ScriptPool scripts, Model model, Session session) {
    private static final Duration TEST_TIMEOUT = Duration.ofSeconds(30);
    private static final String RUNNER = "test-runner.js";

    /** Receives the result of each test. The failure is null for a test that passed. */
    public interface Reporter {
        void report(String name, @Nullable Failure failure);
    }

    /**
     * Runs the tests in one file against the site at {@code url}.
     *
     * @param sign turns claims into a token that the site accepts
     */
    public void run(Path file, String url, Function<ObjectNode, String> sign, Reporter reporter) {
        ProxyExecutable signer = claims -> sign.apply((ObjectNode) Json.parse(claims[0].asString()));
        Function<ScriptContext, Value> load = context -> context.settle(
                context.function(RUNNER, "load").execute(file.toUri().toString(), url, signer));
        try {
            JsonNode names = inContext(context -> Json.parse(load.apply(context).asString()));
            if (names.isEmpty()) {
                throw ErrorCode.SITE.failure("The file declares no test. Import test from \"basil/test\".");
            }
            for (int i = 0; i < names.size(); i++) {
                reporter.report(names.path(i).asText(), attempt(load, i));
            }
        } catch (Failure failure) {
            reporter.report("(loading the file)", scripts.located(failure, String.valueOf(file.getFileName())));
        }
    }

    /**
     * Runs one test, and returns its failure or null. It imports the file first, because an earlier test may have
     * destroyed the context that had loaded it.
     */
    private @Nullable Failure attempt(Function<ScriptContext, Value> load, int position) {
        try {
            inContext(context -> {
                requireNonNull(load.apply(context));
                return context.settle(context.function(RUNNER, "run").execute(position));
            });
            return null;
        } catch (Failure failure) {
            return failure;
        } finally {
            session.close();
        }
    }

    private <T> T inContext(Function<ScriptContext, T> work) {
        return scripts.run(Invocation.unattended(session, model), TEST_TIMEOUT, work);
    }
}
