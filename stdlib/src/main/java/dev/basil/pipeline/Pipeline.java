package dev.basil.pipeline;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.access.Action;
import dev.basil.catalog.MediaHandler;
import dev.basil.database.ResultBudget;
import dev.basil.database.Session;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.model.Hook;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.plan.Links;
import dev.basil.plan.Planner;
import dev.basil.plan.ReadPlan;
import dev.basil.plan.Rights;
import dev.basil.plan.Source;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.query.Window;
import dev.basil.sql.Selects;
import dev.basil.sql.Sql;
import dev.basil.text.Json;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/** Reads and writes on behalf of one viewer, within one session. */
public record Pipeline(Model model, Session session, Viewer viewer) {
    /** Plans the read, runs it as one statement, and lets the hooks see the rows. */
    public Page read(Table table, Source source, Read read) {
        return read(
                table,
                read,
                PageStatement.of(
                        planner(), table, source, read, session.database().dialect()),
                null);
    }

    /** Reads the table's own rows, by way of the cache if there is one. What is kept comes from the primary. */
    public Page read(Table table, Read read, ResultCache.@Nullable Use cache) {
        return read(table, read, statement(table, read), cache);
    }

    public Page read(Table table, Read read) {
        return read(table, read, null);
    }

    public Page read(Table table, Query query) {
        return read(table, Read.of(query));
    }

    /** The rows as the database gives them to the viewer, before any hook. */
    public Page readUnhooked(Table table, Query query) {
        Read read = Read.of(query);
        return new PageReader(session, statement(table, read), read).read();
    }

    public boolean exists(Table table, Condition where) {
        return !readUnhooked(table, new Query(List.of(), where, List.of(), new Window(0, 1)))
                .rows()
                .isEmpty();
    }

    /** Plans the read at once, so that a bad one fails now, and gives the action that feeds its rows to a consumer. */
    public Consumer<Consumer<byte[]>> stream(Table table, Query query) {
        ReadPlan plan = planner().read(table, query);
        AfterLoad afterLoad = new AfterLoad(this);
        UnaryOperator<byte[]> hooked = afterLoad.appliesTo(table, plan)
                ? row -> afterLoad
                        .apply(table, plan, Page.of(List.of(row), List.of()))
                        .rows()
                        .get(0)
                : row -> row;
        Sql sql = selects().page(plan, false, 0);
        return rows -> session.stream(sql, row -> rows.accept(hooked.apply(row.getBytes(1))));
    }

    /** Makes the change whole or not at all. {@code returning} shapes the rows that it touched; null asks for none. */
    public Written write(Table table, Mutation mutation, @Nullable Query returning) {
        return session.atomicallyRetrying(() -> writeWithin(table, mutation, returning, null));
    }

    /** As {@link #write}, inside a transaction that the caller will roll back if this throws. A handler renders the rows. */
    public Written writeWithin(
            Table table, Mutation mutation, @Nullable Query returning, @Nullable MediaHandler handler) {
        if (table.isDocument()) {
            throw ErrorCode.METHOD_NOT_ALLOWED.failure(table.name() + " is a document view, which is only read");
        }
        new TableLocks(this, true).beforeHooks(table);
        return new MutationRunner(this, table, returning, handler).run(mutation);
    }

    /**
     * The rows to which the viewer may do the action, as they are stored and so not for showing. Other writers wait for
     * them until the transaction ends.
     */
    public List<ObjectNode> lock(Table table, Action action, Condition where) {
        ReadPlan plan = planner().stored(table, action, where);
        return locksRowsOf(table) ? rows(selects().locking(plan)) : rows(plan);
    }

    /** Locking takes the right to update, which a database role may lack, and a view may not take it at all. */
    public boolean locksRowsOf(Table table) {
        return viewer.reach() != Viewer.Reach.SCHEMA && !table.relation().view();
    }

    /** For each row, whether each of the site's own conditions holds of it, under the condition's position. */
    public List<ObjectNode> test(Table table, List<ObjectNode> rows, List<Condition> conditions) {
        return rows(planner()
                .verdicts(
                        table,
                        new Source.Given(table.relation(), table.relation().columns(), rows, true),
                        conditions));
    }

    public Rights rights(Table table) {
        return new Rights(table, viewer);
    }

    /** The relationships that the viewer can name. */
    public Links links() {
        return new Links(model, viewer);
    }

    public Pipeline as(Viewer other) {
        return new Pipeline(model, session, other);
    }

    /** As {@link #lock}, for the stored rows that have the keys of the given ones. */
    Map<List<String>, ObjectNode> lockByKey(Keys keys, Action action, List<? extends JsonNode> given) {
        Map<List<String>, ObjectNode> found = new HashMap<>();
        if (keys.areRepresented()) {
            given.forEach(key -> lock(keys.table(), action, keys.matching(List.of(key)))
                    .forEach(row -> found.put(keys.of(key), row)));
            return found;
        }
        Keys.batches(given, Keys.ROWS_PER_LOOK_UP)
                .forEach(batch ->
                        lock(keys.table(), action, keys.matching(batch)).forEach(row -> found.put(keys.of(row), row)));
        return found;
    }

    /** @throws Failure if the query names anything that is not there */
    void check(Table table, Query query) {
        if (!query.equals(Query.ALL)) {
            planner().read(table, new Source.Given(table.relation(), List.of(), List.of(), true), query);
        }
    }

    /** Whether a plain read of the table gives the viewer every row just as it is stored. */
    public boolean showsRowsAsStored(Table table) {
        return viewer.zone() == null
                && table.relation().columns().stream()
                        .noneMatch(column -> column.type().isCalled("geography"))
                && !rights(table).bind(Action.READ)
                && table.hook(Hook.AFTER_LOAD).isEmpty()
                && table.relation().columns().stream()
                        .allMatch(column -> column.type().conversions().toJson() == null
                                && !column.type().travelsAsText());
    }

    /** The same session for Basil's own look-ups, which no caller's rules bind. */
    Pipeline unbound() {
        return as(Viewer.system(viewer.callbacks()).withReach(viewer.reach()).withSearchPath(viewer.searchPath()));
    }

    JsonNode hook(Hook hook, String key, List<ObjectNode> changes) {
        return changes.isEmpty()
                ? Json.array()
                : viewer.callbacks().hook(hook, key, Json.array().addAll(changes));
    }

    private PageStatement statement(Table table, Read read) {
        return PlanCache.statement(
                model, viewer, table, read, session.database().dialect());
    }

    private Page read(Table table, Read read, PageStatement statement, ResultCache.@Nullable Use cache) {
        AfterLoad afterLoad = new AfterLoad(this);
        boolean hooked = model.hasLoadHooks() && afterLoad.appliesTo(table, statement.plan());
        if (hooked && read.handler() != null) {
            throw ErrorCode.NOT_ACCEPTABLE.failure("Rows that pass through afterLoad cannot be sent as "
                    + read.handler().mediaType());
        }
        PageReader reader = new PageReader(session, statement, read);
        if (cache != null) {
            session.leaveReplica();
        }
        Page page = cache == null
                ? reader.read()
                : cache.get(
                        statement.sql(),
                        Arrays.asList(
                                read.continuation(),
                                read.count(),
                                read.query().order(),
                                read.query().window(),
                                viewer.zone()),
                        statement.tables(),
                        reader::read);
        return hooked ? afterLoad.apply(table, statement.plan(), page) : page;
    }

    private List<ObjectNode> rows(ReadPlan plan) {
        return rows(selects().page(plan, false, 0));
    }

    Planner planner() {
        return new Planner(model, viewer);
    }

    private List<ObjectNode> rows(Sql sql) {
        List<ObjectNode> rows = new ArrayList<>();
        ResultBudget budget = new ResultBudget();
        session.query(sql, row -> {
            byte[] json = row.getBytes(1);
            budget.spend(json.length);
            rows.add((ObjectNode) Json.parse(json));
        });
        return rows;
    }

    private Selects selects() {
        return new Selects(session.database().dialect());
    }
}
