package dev.basil.script;

import dev.basil.database.RawSql;
import dev.basil.database.Session;
import dev.basil.migration.Declarations;
import dev.basil.model.Model;
import dev.basil.pipeline.Pipeline;
import dev.basil.plan.Viewer;
import dev.basil.route.Call;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * What a context is working for: a request, or the loading of the site's modules.
 *
 * @param call null unless it works for a request
 * @param declarations set only for the first context of a site, which says what its tables are
 * @param recording set while modules load
 */
record Invocation(
        Session session,
        Supplier<Pipeline> pipeline,
        @Nullable Call call,
        @Nullable Declarations declarations,
        @Nullable Recording recording) {
    static Invocation of(Call call) {
        return new Invocation(call.session(), () -> call.pipeline(Viewer.Reach.SCRIPT), call, null, null);
    }

    /** Work that no client asked for, and that no rule binds. */
    static Invocation unattended(Session session, Model model) {
        Pipeline pipeline = new Pipeline(model, session, Viewer.system(new ScriptCallbacks(null, null)));
        return new Invocation(session, () -> pipeline, null, null, null);
    }

    static Invocation loading(
            Session session, Supplier<Model> model, @Nullable Declarations declarations, Recording recording) {
        Viewer viewer = Viewer.system(new ScriptCallbacks(null, null));
        return new Invocation(session, () -> new Pipeline(model.get(), session, viewer), null, declarations, recording);
    }

    /** Says that the script is about to write. While a site loads, that joins the load's transaction. */
    void willWrite() {
        if (declarations != null) {
            declarations.interim();
            declarations.hold();
        }
    }

    /** Runs SQL of the script's own, which may need the tables declared so far and may change any. */
    <T> T raw(RawSql sql, Function<RawSql, T> run) {
        if (declarations != null) {
            declarations.interim();
            if (sql.writes()) {
                declarations.hold();
                declarations.forgetCatalog();
            }
        }
        return run.apply(sql);
    }
}
