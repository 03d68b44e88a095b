package dev.basil.engine.service;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.Session;
import dev.basil.engine.read.Page;
import dev.basil.engine.read.ResultCache;
import dev.basil.engine.read.RowReader;
import dev.basil.engine.write.WriteResult;
import dev.basil.model.Model;
import dev.basil.model.Resource;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.model.access.Gate;
import dev.basil.plan.AccessRules;
import dev.basil.plan.LinkResolver;
import dev.basil.plan.Source;
import dev.basil.plan.Viewer;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.QuerySettings;
import dev.basil.query.Read;
import dev.basil.schema.catalog.Column;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import dev.basil.schema.catalog.Routine;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One caller's way to rows, for one request in any protocol. It checks the gate, counts against the rate limit, applies
 * the scope, takes the database role and runs the transaction. The planner then applies the tables' own rules.
 */
public final class ResourceService {
    /** What all requests share. */
    public record Shared(QuerySettings queries, RoleSettings roles, ResultCache cache) {}

    private enum Purpose {
        RESOURCES,
        WHOLE_SCHEMA,
        ADMINISTRATION
    }

    private final Shared shared;
    private final RowReader reader;
    private final RequestOptions options;
    private final Purpose purpose;
    private final RequestTransaction transaction;

    public ResourceService(Shared shared, Model model, Session session, Viewer viewer, RequestOptions options) {
        this(
                shared,
                new RowReader(model, session, viewer.withAccessMode(Viewer.AccessMode.CLIENT)),
                options,
                Purpose.RESOURCES);
    }

    private ResourceService(Shared shared, RowReader reader, RequestOptions options, Purpose purpose) {
        this.shared = shared;
        this.reader = reader;
        this.options = options;
        this.purpose = purpose;
        boolean takesRole = purpose == Purpose.WHOLE_SCHEMA
                || (purpose == Purpose.RESOURCES && shared.roles().forResources());
        this.transaction = new RequestTransaction(reader, shared.roles(), options, takesRole);
    }

    /** The service for a schema that is served whole. It has no gates, and always takes the caller's database role. */
    public ResourceService inSchema(String schema) {
        List<String> path = Stream.concat(Stream.of(schema), shared.roles().extraSearchPath().stream())
                .toList();
        return new ResourceService(
                shared,
                reader.as(viewer().withAccessMode(Viewer.AccessMode.SCHEMA).withSearchPath(path)),
                options,
                Purpose.WHOLE_SCHEMA);
    }

    /**
     * The service for an admin, who may open any table, and does so as Basil's own database role.
     *
     * @throws dev.basil.util.error.Failure 401 or 403 if the caller is no admin
     */
    public ResourceService forAdmin() {
        Gate.ADMIN.check(viewer().caller());
        return new ResourceService(shared, reader, options, Purpose.ADMINISTRATION);
    }

    /** A page of the resource, of the size that the resource allows. */
    public Page read(Resource resource, Query query) {
        TableHandle table = open(resource, Action.READ);
        return table.read(Read.of(
                        queries().admit(query).withWindow(resource.page().fit(query.window()))))
                .page();
    }

    /** Changes the resource. {@code returning} shapes the rows that were touched; null asks for none. */
    public WriteResult write(Resource resource, Mutation mutation, @Nullable Query returning) {
        return open(resource, TableHandle.actionOf(mutation))
                .write(mutation, returning == null ? null : queries().admit(returning), null);
    }

    /**
     * Opens a resource for work of several steps.
     *
     * @throws dev.basil.util.error.Failure if the action is off, its gate refuses the caller, or they are past the rate limit
     */
    public TableHandle open(Resource resource, Action action) {
        return handle(resource.admit(viewer().caller(), action, viewer().callbacks(), false), resource);
    }

    /** Opens a table that is no resource, which only the services of {@link #inSchema} and {@link #forAdmin} may do. */
    public TableHandle open(Table table) {
        return switch (purpose) {
            case WHOLE_SCHEMA -> handle(table, null);
            case ADMINISTRATION ->
                handle(
                        table,
                        Resource.read(
                                table.name(),
                                table,
                                Json.object(),
                                table.name(),
                                queries().pagination()));
            case RESOURCES -> throw new IllegalStateException(table.name() + " can be opened only through a resource");
        };
    }

    /** Continues with a table that the same caller opened earlier, as a subscription does. Its scope stays as it was then. */
    public TableHandle resume(TableHandle earlier) {
        if (!earlier.caller().equals(viewer().caller())) {
            throw new IllegalArgumentException("The table was opened by another caller");
        }
        return handle(earlier.table(), earlier.resource());
    }

    /**
     * Runs several reads in one transaction, if they need one.
     *
     * @param finish applies to the result what SQL has asked of the response
     */
    public <T> T reading(Supplier<T> work, BiFunction<T, ResponseOverrides, T> finish) {
        return transaction.read(null, work, finish);
    }

    /** As {@link #reading}, for work whose changes stay only if all of it ends well. After a deadlock it runs again. */
    public <T> T writing(Supplier<T> work, BiFunction<T, ResponseOverrides, T> finish) {
        return transaction.write(null, work, finish);
    }

    /** Calls a function of the schema, and answers with what it returns. Unless {@code mayWrite}, the transaction is read-only. */
    public <T> T call(
            Source.Called call,
            Read read,
            boolean mayWrite,
            Function<Page, T> answer,
            BiFunction<T, ResponseOverrides, T> finish) {
        if (purpose != Purpose.WHOLE_SCHEMA) {
            throw new IllegalStateException("Functions are called only in a schema that is served whole");
        }
        Supplier<T> work = () -> answer.apply(reader.read(resultOf(call.routine()), call, read));
        return mayWrite
                ? transaction.write(call.routine(), work, finish)
                : transaction.read(call.routine(), work, finish);
    }

    /** Applies a read to rows that are in no table, such as a script's result. */
    public Page filter(List<Column> columns, List<JsonNode> rows, Read read) {
        // The source's relation has no columns, since the database knows no row type of this name.
        Relation relation = derived("result", List.of());
        return reader.read(
                reader.model().describe(relation.withColumns(columns)),
                new Source.Given(relation, columns, rows, true),
                read);
    }

    /** @throws dev.basil.util.error.Failure 401 if the caller needs a database role and can have none */
    public void checkDatabaseRole() {
        transaction.checkRole();
    }

    public QuerySettings queries() {
        return shared.queries();
    }

    public Viewer viewer() {
        return reader.viewer();
    }

    public AccessRules accessRules(Table table) {
        return reader.accessRules(table);
    }

    /** The relationships that the caller can name. */
    public LinkResolver links() {
        return reader.links();
    }

    private TableHandle handle(Table table, @Nullable Resource resource) {
        return new TableHandle(reader, transaction, shared.cache(), table, resource);
    }

    /** A function that returns a table's rows has that table's relationships and rules. */
    private Table resultOf(Routine routine) {
        List<Column> columns = routine.resultColumns().isEmpty()
                ? List.of(Column.of(Source.Called.SCALAR, routine.returns()))
                : routine.resultColumns();
        return Optional.ofNullable(routine.returnsRelation())
                .flatMap(reader.model()::find)
                .orElseGet(() -> reader.model().describe(derived(routine.name().name(), columns)));
    }

    private static Relation derived(String name, List<Column> columns) {
        return new Relation(new QualifiedName("", name), true, columns, List.of(), List.of(), false, Set.of());
    }
}
