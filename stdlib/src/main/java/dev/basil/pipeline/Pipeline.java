package dev.basil.pipeline;

import dev.basil.database.Session;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.plan.Links;
import dev.basil.plan.Planner;
import dev.basil.plan.Viewer;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.sql.Selects;
import dev.basil.sql.Sql;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Reads and writes on behalf of one viewer, within one session. */
public record Pipeline(Model model, Session session, Viewer viewer) {
    public Page read(Table table, Read read) {
        return new PageReader(session, table, read).read(planner().read(table, read.query()));
    }

    public Page read(Table table, Query query) {
        return read(table, Read.of(query));
    }

    /** Plans the read at once, so that a bad one fails now, and gives the action that feeds its rows to a consumer. */
    public Consumer<Consumer<byte[]>> stream(Table table, Query query) {
        Sql sql = new Selects(session.database().dialect()).page(planner().read(table, query), false, 0);
        return rows -> session.stream(sql, row -> rows.accept(row.getBytes(1)));
    }

    /** Makes the change whole or not at all. {@code returning} shapes the rows that it touched; null asks for none. */
    public Written write(Table table, Mutation mutation, @Nullable Query returning) {
        return session.atomically(() -> new TableWriter(this, table).write(mutation, returning));
    }

    /** The relationships that the viewer can name. */
    public Links links() {
        return new Links(model, viewer);
    }

    public Pipeline as(Viewer other) {
        return new Pipeline(model, session, other);
    }

    Planner planner() {
        return new Planner(model, viewer);
    }
}
