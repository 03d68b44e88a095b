package dev.basil.engine.service;

import static java.util.Objects.requireNonNull;

import dev.basil.engine.read.Page;
import dev.basil.engine.read.RelatedRows;
import dev.basil.engine.read.ResultCache;
import dev.basil.engine.read.RowEvents;
import dev.basil.engine.read.RowReader;
import dev.basil.engine.write.RowWriter;
import dev.basil.engine.write.WriteResult;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.model.access.Caller;
import dev.basil.plan.AccessRules;
import dev.basil.plan.Link;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.schema.catalog.MediaHandler;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A table that {@link ResourceService} has opened for a caller. Every method runs under the caller's database role, in
 * the service's open transaction or in one of its own, and checks the gate of the action that it takes.
 */
public final class TableHandle {
    /** {@code cached} says whether the cache had the page, and is null if the cache was not asked. */
    public record Result(Page page, @Nullable Boolean cached) {}

    /** The {@code rows} of another resource that are related to one row of this one. */
    public record Related(TableHandle target, Condition rows, boolean toOne) {}

    private final RowReader reader;
    private final RequestTransaction transaction;
    private final ResultCache cache;
    private final Table table;
    private final @Nullable Resource resource;

    TableHandle(
            RowReader reader,
            RequestTransaction transaction,
            ResultCache cache,
            Table table,
            @Nullable Resource resource) {
        this.reader = reader;
        this.transaction = transaction;
        this.cache = cache;
        this.table = table;
        this.resource = resource;
    }

    /** The table within the resource's scope. */
    public Table table() {
        return table;
    }

    /** Null for a table of a schema that is served whole. */
    public @Nullable Resource resource() {
        return resource;
    }

    public AccessRules accessRules() {
        return reader.accessRules(table);
    }

    public boolean allows(Action action) {
        return resource == null || resource.admits(caller(), action);
    }

    /** Refuses an action before the request's body is read. The methods that take the action would refuse it too. */
    public void require(Action action) {
        if (resource != null) {
            resource.check(caller(), action);
        }
    }

    public Result read(Read read) {
        return reading(() -> {
            // A transaction may have written, or taken a database role.
            ResultCache.Use use = resource == null
                            || resource.cache() == null
                            || reader.session().inTransaction()
                    ? null
                    : cache.use(resource.cache());
            Page page = reader.read(table, read, use);
            return new Result(page, use == null ? null : use.wasHit());
        });
    }

    /** The rows as the database gives them to the caller, before any hook. */
    public Page readUnhooked(Query query) {
        return reading(() -> reader.readUnhooked(table, query));
    }

    /** As {@link #readUnhooked}, with instants in UTC whichever zone the request prefers. */
    public Page readInUtc(Query query) {
        return reading(() -> reader.as(reader.viewer().withZone(null)).readUnhooked(table, query));
    }

    public boolean exists(Condition where) {
        return reading(() -> reader.exists(table, where));
    }

    /** Plans the read at once, so that a bad one fails now, and gives the action that feeds its rows to a consumer. */
    public Consumer<Consumer<byte[]>> stream(Query query) {
        require(Action.READ);
        transaction.checkRole();
        Consumer<Consumer<byte[]>> rows = reader.stream(table, query);
        return consumer -> reading(() -> {
            rows.accept(consumer);
            return consumer;
        });
    }

    /**
     * Follows a relationship from one row, on the terms of the resource at its other end.
     *
     * @throws Failure 404 if there is no such relationship or row
     */
    public Related related(String name, Condition row) {
        Link link = reader.links()
                .find(table, name, null)
                .filter(found -> found.resource() != null)
                .orElseThrow(() -> reader.links().unknown(table, name, null).withStatus(404));
        Resource other = requireNonNull(link.resource());
        Table target = other.admit(caller(), Action.READ, reader.viewer().callbacks(), true);
        Condition rows = reading(() -> RelatedRows.of(reader, table, row, link)).orElseThrow(this::noSuchRow);
        return new Related(
                new TableHandle(reader, transaction, cache, target, other),
                rows,
                link.relationship().toOne());
    }

    /** What a subscription with this query makes of changed rows. */
    public RowEvents events(Query query) {
        require(Action.READ);
        return new RowEvents(reader, table, query);
    }

    /** Makes the change. {@code returning} shapes the rows that it touched, and {@code handler} renders them; either may be null. */
    public WriteResult write(Mutation mutation, @Nullable Query returning, @Nullable MediaHandler handler) {
        require(actionOf(mutation));
        if (mutation instanceof Mutation.Insert insert
                && insert.conflict() != null
                && insert.conflict().merge()) {
            require(Action.UPDATE);
        }
        return transaction.write(
                null,
                () -> new RowWriter(reader).writeWithin(table, mutation, returning, handler),
                (result, overrides) -> result);
    }

    /**
     * Keeps other conditional writers from the matching rows until the open transaction ends, and says whether there are any.
     *
     * @param mayCreate whether the write goes ahead without a row, so that its absence must be kept too
     */
    public boolean lock(Action action, Condition where, boolean mayCreate) {
        require(action);
        if (!transaction.isWriting()) {
            throw new IllegalStateException("Rows are locked only within ResourceService.writing");
        }
        RowWriter writer = new RowWriter(reader);
        boolean found = writer.lock(table, action, where);
        if (found ? !writer.canLockRowsOf(table) : mayCreate) {
            // No row is held, so the table's conditional writers take turns. The row may have come in the meantime.
            reader.session().lock(List.of("version " + table.qualifiedName()));
            writer.lock(table, action, where);
        }
        return found;
    }

    /** Whether a plain read gives the caller every row just as it is stored. */
    public boolean showsRowsAsStored() {
        return reader.showsRowsAsStored(table);
    }

    public Failure noSuchRow() {
        return ErrorCode.NOT_FOUND.failure(
                "There is no such row in " + (resource == null ? table.name() : resource.name()));
    }

    Caller caller() {
        return reader.viewer().caller();
    }

    static Action actionOf(Mutation mutation) {
        if (mutation instanceof Mutation.Insert) {
            return Action.CREATE;
        }
        return mutation instanceof Mutation.Delete ? Action.DELETE : Action.UPDATE;
    }

    /** A write may read the rows that it is about, though the caller may not read the resource. */
    private <T> T reading(Supplier<T> work) {
        if (!transaction.isWriting()) {
            require(Action.READ);
        }
        return transaction.read(null, work, (result, overrides) -> result);
    }
}
