package dev.basil.script;

import dev.basil.access.Caller;
import dev.basil.database.Session;
import dev.basil.migration.Declarations;
import dev.basil.model.Model;
import dev.basil.pipeline.Pipeline;
import dev.basil.plan.Viewer;
import dev.basil.route.Call;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a context is working for: a request, or the loading of the site's modules.
 *
 * @param call null while modules load
 * @param declarations set only for the first context of a site, which says what its tables are
 */
record Invocation(
        Session session,
        Supplier<Pipeline> pipeline,
        @Nullable Call call,
        @Nullable Declarations declarations) {

    static Invocation of(Call call) {
        return new Invocation(call.session(), () -> call.pipeline(Viewer.Reach.SCRIPT), call, null);
    }

    static Invocation loading(Session session, Supplier<Model> model, @Nullable Declarations declarations) {
        return new Invocation(
                session,
                () -> new Pipeline(
                        model.get(),
                        session,
                        new Viewer(Caller.SYSTEM, Viewer.Reach.SCRIPT, new ScriptCallbacks(null, null), null)),
                null,
                declarations);
    }

    /** The session, for SQL or a transaction of the script's own. */
    Session rawSession() {
        if (declarations != null) {
            declarations.interim();
            declarations.forgetCatalog();
        }
        return session;
    }
}
