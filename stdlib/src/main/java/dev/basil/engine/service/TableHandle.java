package dev.basil.engine.service;

import static java.util.Objects.requireNonNull;

import dev.basil.db.sql.Explain;
import dev.basil.engine.file.FileStore;
import dev.basil.engine.file.NamedFile;
import dev.basil.engine.read.Page;
import dev.basil.engine.read.RelatedRows;
import dev.basil.engine.read.ResultCache;
import dev.basil.engine.read.RowEvents;
import dev.basil.engine.read.RowFilterKeys;
import dev.basil.engine.read.RowReader;
import dev.basil.engine.sync.Sync;
import dev.basil.engine.write.RowWriter;
import dev.basil.engine.write.WriteResult;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.model.access.Caller;
import dev.basil.model.access.Gate;
import dev.basil.plan.AccessRules;
import dev.basil.plan.Link;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.query.Selection;
import dev.basil.query.Window;
import dev.basil.schema.catalog.MediaHandler;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A table that {@link ResourceService} has opened for a caller. Every operation runs under the caller's database role,
 * in the service's open transaction or in one of its own, and checks the gate of the action that it performs.
 */
public final class TableHandle {
    /** The result of a read. {@code cached} says whether the page came from the cache, and is null if none was used. */
    public record Result(Page page, @Nullable Boolean cached) {}

    /** Another resource, with the condition that selects those of its rows that are related to one row of this one. */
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

    /** Returns the table, restricted to the resource's scope. */
    public Table table() {
        return table;
    }

    /** Returns the resource, or null for a table that was opened in schema mode. */
    public @Nullable Resource resource() {
        return resource;
    }

    public AccessRules accessRules() {
        return reader.accessRules(table);
    }

    /** Returns the time zone in which the caller wants instants, or null for UTC. */
    public @Nullable ZoneId zone() {
        return reader.viewer().zone();
    }

    public boolean allows(Action action) {
        return resource == null || resource.admits(caller(), action);
    }

    /**
     * Checks the action's gate, so that a request can be refused before its body is read. The methods that perform the
     * action check it too.
     */
    public void require(Action action) {
        if (resource != null) {
            resource.check(caller(), action);
        }
    }

    public Result read(Read read) {
        return reading(() -> {
            // The cache is not used in a transaction, which may have written rows or set a database role.
            ResultCache.Use use = resource == null
                            || resource.cache() == null
                            || reader.session().inTransaction()
                    ? null
                    : cache.use(resource.cache());
            Page page = reader.read(table, read, use);
            return new Result(page, use == null ? null : use.wasHit());
        });
    }

    /** Reads the rows that the caller can see, without running any hook. */
    public Page readUnhooked(Query query) {
        return reading(() -> reader.readUnhooked(table, query));
    }

    /** Works like {@link #readUnhooked}, but gives instants in UTC whichever time zone the request prefers. */
    public Page readInUtc(Query query) {
        return reading(() -> reader.as(reader.viewer().withZone(null)).readUnhooked(table, query));
    }

    public boolean exists(Condition where) {
        return reading(() -> reader.exists(table, where));
    }

    /**
     * Returns an action that streams the rows to a consumer. The read is planned now, so an invalid one fails early.
     */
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
     * Follows a relationship from one row, applying the gate, rate limit and scope of the target resource.
     *
     * @throws Failure 404 if there is no such relationship or row
     */
    public Related related(String name, Supplier<Condition> row) {
        Link link = reader.links()
                .find(table, name, null)
                .filter(found -> found.resource() != null)
                .orElseThrow(() -> reader.links().unknown(table, name, null).withStatus(404));
        Resource other = requireNonNull(link.resource());
        Table target = other.admit(caller(), Action.READ, reader.viewer().callbacks(), true);
        Condition rows =
                reading(() -> RelatedRows.of(reader, table, row.get(), link)).orElseThrow(this::noSuchRow);
        return new Related(
                new TableHandle(reader, transaction, cache, target, other),
                rows,
                link.relationship().toOne());
    }

    /** Returns the file in a field of a row, or the one with this id in a list. It is empty if the caller can see none. */
    public Optional<NamedFile> file(FileStore store, Condition row, String field, @Nullable String fileId) {
        return reading(() -> RowFiles.find(reader, store, table, row, field, fileId));
    }

    /** Returns a page of the row's audit entries, or empty if the caller cannot read the row. */
    public Optional<Page> history(Condition row, Window window) {
        return reading(() -> new RowHistory(reader, table).read(row, window));
    }

    /** Returns the converter from changed rows to the events of a subscription with this query. */
    public RowEvents events(Query query) {
        require(Action.READ);
        return new RowEvents(reader, table, query);
    }

    /** Returns the values of which a row must have one to give the caller an event of this query, or empty if any row may. */
    public Optional<Set<RowFilterKeys.Key>> filterKeys(Query query) {
        return new RowFilterKeys(table).of(accessRules(), caller(), query);
    }

    /** Returns the values to which a row must lead for the caller to read it, if the rules look for some in other tables. */
    public Optional<Set<RowFilterKeys.Reached>> lookupKeys() {
        return new RowFilterKeys(table).throughLookups(accessRules(), caller(), reader.model());
    }

    /** Returns what has changed for the caller since a cursor, or the first page of the rows if there is none. */
    public Sync.Result sync(Query query, Sync.@Nullable Cursor cursor, int limit) {
        require(Action.READ);
        return new Sync(reader, table, query).from(cursor, limit);
    }

    /**
     * Applies a mutation. {@code returning} selects what to return of the affected rows, and {@code handler} renders
     * that. Either may be null.
     */
    public WriteResult write(Mutation mutation, @Nullable Query returning, @Nullable MediaHandler handler) {
        require(actionOf(mutation));
        if (mutation instanceof Mutation.Insert insert
                && insert.conflict() != null
                && insert.conflict().merge()) {
            require(Action.UPDATE);
        }
        Query shown = returning == null || allows(Action.READ) ? returning : withoutReadAccess(mutation, returning);
        return transaction.write(
                null,
                () -> new RowWriter(reader).writeWithin(table, mutation, shown, handler),
                (result, overrides) -> result);
    }

    /** A caller who may not read the resource gets back the rows that they insert, the keys of an upsert, and nothing else. */
    private @Nullable Query withoutReadAccess(Mutation mutation, Query returning) {
        if (!(mutation instanceof Mutation.Insert insert)) {
            return null;
        }
        if (insert.conflict() == null) {
            return returning;
        }
        return accessRules().showsKey()
                ? Query.ALL.withSelect(
                        table.key().stream().<Selection>map(Selection.Value::of).toList())
                : null;
    }

    /**
     * Locks the matching rows against other conditional writers until the open transaction ends, and returns whether
     * there are any.
     *
     * @param mayCreate whether the write goes ahead when no row matches, in which case other conditional writers must
     *     also be kept from creating one
     */
    public boolean lock(Action action, Condition where, boolean mayCreate) {
        require(action);
        if (!transaction.isWriting()) {
            throw new IllegalStateException("Rows are locked only within ResourceService.writing");
        }
        RowWriter writer = new RowWriter(reader);
        boolean found = writer.lock(table, action, where);
        if (found ? !writer.canLockRowsOf(table) : mayCreate) {
            // No row is locked, so the table's conditional writers share one named lock. The row may have been created
            // during the wait, so it is looked up again.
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

    /** Returns the database's plan for the read. Only an admin may see it, since it tells of rules and of hidden rows. */
    public String explain(Read read, Explain explain) {
        Gate.ADMIN.check(caller());
        return reading(() -> reader.explain(table, read, explain));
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

    /**
     * Runs a read. Within a write the read gate is skipped, because a write may read the rows that it affects even if
     * the caller may not read the resource.
     */
    private <T> T reading(Supplier<T> work) {
        if (!transaction.isWriting()) {
            require(Action.READ);
        }
        return transaction.read(null, work, (result, overrides) -> result);
    }
}
