package dev.basil.script;

import dev.basil.model.Callbacks;
import dev.basil.query.Condition;
import dev.basil.query.QueryLimits;
import dev.basil.route.Call;
import dev.basil.syntax.ConditionReader;
import dev.basil.text.Json;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Runs a site's callbacks for one call. A context is borrowed only when one of them is needed. */
final class ScriptCallbacks implements Callbacks {
    private final Scripts scripts;
    private final Call call;
    private final QueryLimits limits;

    /** A scope may be asked for once for each embed, and must give the same answer every time. */
    private final Map<String, Condition> scopes = new HashMap<>();

    ScriptCallbacks(Scripts scripts, Call call, QueryLimits limits) {
        this.scripts = scripts;
        this.call = call;
        this.limits = limits;
    }

    @Override
    public Condition condition(String key, @Nullable String value) {
        return value == null ? scopes.computeIfAbsent(key, scope -> ask(scope, null)) : ask(key, value);
    }

    private Condition ask(String key, @Nullable String value) {
        String tree = scripts.run(
                call,
                context -> context.settle(context.function("narrow").execute(key, new RequestParts.Handle(call), value))
                        .asString());
        return ConditionReader.read(Json.parse(tree), limits);
    }
}
