package dev.basil.runtime.script;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.RawSql;
import dev.basil.db.Session;
import dev.basil.engine.service.ScriptTables;
import dev.basil.model.Model;
import dev.basil.ops.migration.Declarations;
import dev.basil.plan.Viewer;
import dev.basil.web.route.Call;
import java.util.function.BiConsumer;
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
        Supplier<ScriptTables> tables,
        @Nullable Call call,
        @Nullable Declarations declarations,
        @Nullable HostCallRecording recording,
        State state) {
    /** What the running script has changed about how its table calls behave. */
    static final class State {
        /** Set within a transaction that has asked for no locks. */
        boolean unlocked;

        /** How many hooks, scopes and custom parameters are running, one within another. */
        int callbacks;
    }

    static Invocation of(Call call) {
        return new Invocation(
                call.session(),
                () -> new ScriptTables(call.model(), call.session(), call.viewer()),
                call,
                null,
                null,
                new State());
    }

    /** Work that no client asked for, and that no rule binds. */
    static Invocation unattended(Session session, Model model) {
        ScriptTables tables = new ScriptTables(model, session, Viewer.serviceRole(new ScriptCallbacks(null, null)));
        return new Invocation(session, () -> tables, null, null, null, new State());
    }

    static Invocation loading(
            Session session, Supplier<Model> model, @Nullable Declarations declarations, HostCallRecording recording) {
        Viewer viewer = Viewer.serviceRole(new ScriptCallbacks(null, null));
        return new Invocation(
                session,
                () -> new ScriptTables(model.get(), session, viewer),
                null,
                declarations,
                recording,
                new State());
    }

    /** Whether table calls within a transaction take locks. A load takes none, since it would hold them until it ends. */
    boolean locksTables() {
        return recording == null && !state.unlocked;
    }

    /** Commits or rolls back a transaction that the script began. */
    void end(BiConsumer<Session, Integer> how, int level) {
        state.unlocked &= level > 1;
        how.accept(session, level);
    }

    /** Runs a hook, scope or custom parameter. */
    <T> T asCallback(Supplier<T> work) {
        state.callbacks++;
        try {
            return work.get();
        } finally {
            state.callbacks--;
        }
    }

    /** Says that the script is about to write. While a site loads, that joins the load's transaction. */
    void willWrite() {
        if (declarations != null) {
            declarations.currentModel();
            declarations.beginTransaction();
        }
    }

    /** Runs SQL of the script's own, which may need the tables declared so far and may change any. */
    <T> T raw(String text, JsonNode params, Function<RawSql, T> run) {
        // While the site loads, this also makes the tables that have been declared so far.
        Model model = tables.get().model();
        RawSql sql = new RawSql(session, text, params, model.catalog());
        if (declarations != null && sql.writes()) {
            declarations.beginTransaction();
            declarations.forgetCatalog();
        }
        return run.apply(sql);
    }
}
