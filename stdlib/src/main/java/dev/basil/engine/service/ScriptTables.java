package dev.basil.engine.service;

import dev.basil.db.Session;
import dev.basil.engine.read.Page;
import dev.basil.engine.read.RowReader;
import dev.basil.engine.write.TableLocks;
import dev.basil.engine.write.WriteResult;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.Read;
import org.jspecify.annotations.Nullable;

/**
 * Gives a script access to rows. The site's own code may name any table, so no gate or database role applies, but the
 * tables' rules still apply to its viewer. Calls within a transaction take the locks that {@link TableLocks} describes.
 */
public final class ScriptTables {
    private final RowReader reader;
    private final boolean locking;

    public ScriptTables(Model model, Session session, Viewer viewer) {
        this(new RowReader(model, session, viewer.withAccessMode(Viewer.AccessMode.SCRIPT)), true);
    }

    private ScriptTables(RowReader reader, boolean locking) {
        this.reader = reader;
        this.locking = locking;
    }

    /**
     * Returns a copy for a query or body that a client wrote, which can access other tables only as that client could.
     */
    public ScriptTables forClientInput() {
        return new ScriptTables(reader.as(reader.viewer().withAccessMode(Viewer.AccessMode.CLIENT)), locking);
    }

    public ScriptTables withoutLocks() {
        return new ScriptTables(reader, false);
    }

    public Model model() {
        return reader.model();
    }

    public Page read(Table table, Read read) {
        return locks().read(table, read);
    }

    public boolean exists(Table table, Condition where) {
        return locks().exists(table, where);
    }

    public WriteResult write(Table table, Mutation mutation, @Nullable Query returning) {
        return locks().write(table, mutation, returning);
    }

    private TableLocks locks() {
        return new TableLocks(reader, locking);
    }
}
