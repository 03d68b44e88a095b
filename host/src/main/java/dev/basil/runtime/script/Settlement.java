package dev.basil.runtime.script;

import dev.basil.util.error.ErrorCode;
import org.graalvm.polyglot.Value;
import org.graalvm.polyglot.proxy.ProxyExecutable;
import org.jspecify.annotations.Nullable;

/** The outcome of a script's promise, which is known once the promise has settled. */
final class Settlement {
    private @Nullable Value outcome;
    private boolean fulfilled = true;

    private Settlement() {}

    /** Watches a promise, and calls {@code onDone} when it settles. Any other value counts as a fulfilled promise. */
    static Settlement of(Value result, ScriptContext context, Runnable onDone) {
        Settlement settlement = new Settlement();
        if (result.hasMembers() && result.hasMember("then")) {
            context.function("settle").executeVoid(result, (ProxyExecutable) values -> {
                settlement.fulfilled = values[0].asBoolean();
                settlement.outcome = values[1];
                onDone.run();
                return null;
            });
        } else {
            settlement.outcome = result;
        }
        return settlement;
    }

    boolean isDone() {
        return outcome != null;
    }

    /** Returns the promise's value, or throws what it was rejected with. */
    Value value() {
        if (outcome == null) {
            throw ErrorCode.SITE.failure("A promise never settles: nothing is left to run that could resolve it");
        }
        if (!fulfilled) {
            throw outcome.throwException();
        }
        return outcome;
    }
}
