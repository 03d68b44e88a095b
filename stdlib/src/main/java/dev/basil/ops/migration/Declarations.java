package dev.basil.ops.migration;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.RawSql;
import dev.basil.db.Session;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.Sql;
import dev.basil.model.AccountTable;
import dev.basil.model.Bucket;
import dev.basil.model.ChannelPattern;
import dev.basil.model.Model;
import dev.basil.model.ReferenceResolver;
import dev.basil.model.Table;
import dev.basil.model.TableDeclaration;
import dev.basil.model.TaskOptions;
import dev.basil.model.access.RuntimePermissions;
import dev.basil.plan.ModelCheck;
import dev.basil.query.Grammar;
import dev.basil.schema.catalog.AttachedCatalog;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.field.FieldType;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.util.text.Options;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Collects the table declarations of a site while it loads, and adds what the database lacks. Whatever the load writes
 * is one transaction, so a site that fails to load changes nothing.
 */
public final class Declarations {
    private static final Pattern TASK_NAME = Pattern.compile("\\P{Cc}{1,100}");

    private final Session session;
    private final Map<String, AttachedCatalog> attached;
    private final boolean addsToSchema;
    private final Grammar grammar;
    private final AccountTable.PublicFields publicAccountFields;
    private final Map<String, TableDeclaration> declared = new LinkedHashMap<>();
    private final Map<String, String> declarationTexts = new HashMap<>();
    private final Map<String, String> origins = new HashMap<>();
    private final Map<String, TaskOptions> tasks = new LinkedHashMap<>();
    private final Map<String, Bucket> buckets = new LinkedHashMap<>();
    private final Set<ChannelPattern> channels = new LinkedHashSet<>();
    private final Set<String> warnings = new LinkedHashSet<>();
    private Supplier<List<TableDeclaration>> entities = List::of;
    private @Nullable Model model;
    private @Nullable Model completed;
    private int level;
    private boolean hasQueue;

    /** Without {@code addsToSchema}, migrations manage the tables, which must already match their declarations. */
    public Declarations(
            Session session, Grammar grammar, AccountTable.PublicFields publicAccountFields, boolean addsToSchema) {
        this.publicAccountFields = publicAccountFields;
        this.grammar = grammar;
        this.addsToSchema = addsToSchema;
        this.session = session;
        this.attached = session.database().attached().readCatalogs();
        session.allowSeparateCommits();
    }

    /**
     * Adds a table. A bare {@code db.table(name)} means whatever the rest of the site says about that name.
     *
     * @param fields the fields of a table that the site defines, or a missing node for one that exists
     * @param place the file and line that declare it
     */
    public void declare(String name, String title, JsonNode fields, JsonNode options, String place) {
        TableDeclaration declaration = TableDeclaration.read(name, title, fields, options, grammar);
        if (!fields.isObject() && options.isEmpty()) {
            declared.putIfAbsent(name, declaration);
            origins.putIfAbsent(name, place);
            return;
        }
        String form = fields + " " + options;
        if (!declarationTexts.computeIfAbsent(name, first -> form).equals(form)) {
            throw ErrorCode.SITE.failure("Table \"" + name
                    + "\" is declared twice, in different ways. Declare it in one module and import it from there.");
        }
        declared.put(name, declaration);
        origins.put(name, place);
        model = null;
    }

    /**
     * Adds the entities' tables. A module that declares the same table takes its place.
     *
     * @param stored reads the entities, and is called again after a rename, which may have changed them
     */
    public void declareEntities(Supplier<List<TableDeclaration>> stored) {
        entities = stored;
        declared.values().removeIf(TableDeclaration::entity);
        for (TableDeclaration entity : stored.get()) {
            if (declared.putIfAbsent(entity.name(), entity) == null) {
                origins.put(entity.name(), "the entity " + entity.name());
            }
        }
    }

    /** Adds a task. {@code options} are those that the site has written. */
    public void declareTask(String name, JsonNode options) {
        if (!TASK_NAME.matcher(name).matches() || name.startsWith(TaskOptions.RESERVED_PREFIX)) {
            throw ErrorCode.SITE.failure(
                    "A task's name has 1 to 100 characters, and does not start with " + TaskOptions.RESERVED_PREFIX);
        }
        String owner = "Task " + Json.quote(name);
        if (tasks.put(name, TaskOptions.DEFAULT.with(Options.of(options, owner, TaskOptions.KEYS))) != null) {
            throw ErrorCode.SITE.failure(
                    owner + " is declared twice. Declare it in one module and import it from there.");
        }
        needQueue();
    }

    public void declareBucket(String name, JsonNode options) {
        Bucket bucket = Bucket.read(name, options, grammar);
        if (!buckets.computeIfAbsent(name, first -> bucket).equals(bucket)) {
            throw ErrorCode.SITE.failure("Bucket " + Json.quote(name)
                    + " is declared twice, in different ways. Declare it in one module and import it from there.");
        }
        model = null;
    }

    public void declareChannel(String pattern) {
        if (!ChannelPattern.isTopic(pattern)) {
            throw ErrorCode.SITE.failure("A channel's pattern has 1 to " + ChannelPattern.MAX_TOPIC_BYTES
                    + " bytes, and no control character");
        }
        if (!channels.add(new ChannelPattern(pattern))) {
            throw ErrorCode.SITE.failure("Channel " + Json.quote(pattern)
                    + " is declared twice. Declare it in one module and import it from there.");
        }
    }

    public List<ChannelPattern> channels() {
        return List.copyOf(channels);
    }

    public Map<String, TaskOptions> tasks() {
        return Map.copyOf(tasks);
    }

    /** Makes the task queue's tables as part of the load, unless they exist. */
    public void needQueue() {
        if (!hasQueue && !SystemTables.areCurrent(session, SystemTables.TASKS)) {
            beginTransaction();
            SystemTables.prepare(session, SystemTables.TASKS);
        }
        hasQueue = true;
    }

    /** Opens the load's transaction, if it is not open yet. */
    public void beginTransaction() {
        if (level == 0) {
            level = session.begin(true);
            session.lockSchema();
        }
    }

    /** Returns the model of the tables declared so far, for a module that reads or writes while it loads. */
    public Model currentModel() {
        if (model == null) {
            Catalog catalog = renamedCatalog();
            model = build(
                            declared.values().stream()
                                    .filter(new ReferenceResolver(declared.values(), catalog)::isResolvable)
                                    .toList(),
                            catalog)
                    .withBuckets(buckets.values());
        }
        return model;
    }

    /** Discards the cached model after a module has run raw SQL, which may have changed the tables. */
    public void forgetCatalog() {
        model = null;
    }

    /**
     * Builds and checks the final model.
     *
     * @param ungranted the permissions of a caller without grants, which tell the check what can be granted
     * @throws Failure if the declarations contradict each other or the database
     */
    public Model complete(RuntimePermissions ungranted) {
        try {
            Catalog catalog = renamedCatalog();
            completed = ModelCheck.verified(
                    build(List.copyOf(declared.values()), catalog).withBuckets(buckets.values()), ungranted);
            return completed;
        } catch (Failure failure) {
            throw failure.withOrigin(declared.keySet().stream()
                    .filter(name -> failure.message().startsWith(name + ".")
                            || failure.message().matches("[^\"]*\"" + Pattern.quote(name) + "\".*"))
                    .map(origins::get)
                    .findFirst()
                    .orElse(null));
        }
    }

    /** Commits what the load changed. Closing the session without calling this rolls it back. */
    public void commit() {
        refuseUnfitColumns();
        if (level > 0) {
            session.commit(level);
        }
    }

    public List<String> warnings() {
        return List.copyOf(warnings);
    }

    /** Only a site that is to be served is refused, since the command that writes the migration has to load it too. */
    private void refuseUnfitColumns() {
        for (Table table : requireNonNull(completed).declaredTables()) {
            for (String name : table.options().encryption().fields().keySet()) {
                if (!table.column(name).type().is(DataType.Kind.TEXT)) {
                    throw ErrorCode.SITE.failure(table.name() + "." + name
                            + " is encrypted, so its column must be text. Change the column's type with a migration.");
                }
            }
        }
    }

    /** Makes the renames that the modules ask for, and returns the catalog. An entity is renamed when it is changed. */
    private Catalog renamedCatalog() {
        List<Rename> renames = declared.values().stream()
                .filter(declaration -> !declaration.entity())
                .flatMap(declaration -> Rename.of(declaration).stream())
                .toList();
        refuseNamesInUse(renames);
        if (declared.values().stream().anyMatch(one -> !one.options().webhooks().isEmpty())) {
            needQueue();
        }
        Catalog catalog = session.readCatalog();
        if (addsToSchema && renames.stream().anyMatch(rename -> rename.isPending(catalog))) {
            beginTransaction();
            Renamer.apply(session, renames);
            declareEntities(entities);
            return renamedCatalog();
        }
        renames.stream()
                .filter(rename -> rename.hasOldName(catalog) && rename.hasNewName(catalog))
                .forEach(rename -> warnings.add("Basil did not rename " + rename.describe()
                        + ", because both exist. Drop the one that you do not need, or remove was."));
        return catalog;
    }

    private void refuseNamesInUse(List<Rename> renames) {
        Set<String> claimed = new HashSet<>(declared.keySet());
        for (Rename rename : renames) {
            if (rename.column() == null && !claimed.add(rename.table())) {
                throw ErrorCode.SITE.failure("Table \"" + rename.to() + "\" cannot take over \"" + rename.table()
                        + "\", which the site also names elsewhere. Remove was once every database has been renamed.");
            }
        }
    }

    private Model build(List<TableDeclaration> all, Catalog catalog) {
        List<TableDeclaration> own = all.stream()
                .filter(declaration -> attachedHolding(declaration.name()).isEmpty())
                .toList();
        own.forEach(this::refuseReferenceToAttached);
        Model extended = extendSchema(own, catalog);
        Stream<TableDeclaration> reachable = all.stream()
                .filter(declaration -> attachedHolding(declaration.name())
                        .filter(other -> other.failure() == null)
                        .isPresent());
        return attached.isEmpty() ? extended : extended.attaching(attached, reachable.toList());
    }

    private Optional<AttachedCatalog> attachedHolding(String table) {
        return AttachedCatalog.holding(table, attached);
    }

    private void refuseReferenceToAttached(TableDeclaration declaration) {
        Stream.ofNullable(declaration.definition())
                .flatMap(definition -> definition.fields().values().stream())
                .forEach(field -> {
                    if (field.type() instanceof FieldType.Ref ref) {
                        attachedHolding(ref.table()).ifPresent(other -> {
                            throw ErrorCode.SITE.failure(AttachedCatalog.spanning(
                                            declaration.name() + "." + field.name() + ": a relation",
                                            "",
                                            other.source())
                                    .message());
                        });
                    }
                });
    }

    private Model extendSchema(List<TableDeclaration> declarations, Catalog catalog) {
        List<TableDeclaration> resolved = declarations.stream()
                .map(new ReferenceResolver(declarations, catalog)::resolve)
                .map(declaration -> declaration.withKeys(session.database().keys()))
                .toList();
        SchemaDiff diff = new SchemaDiff(resolved, catalog, session.database().dialect());
        if (!addsToSchema) {
            requireMigrated(resolved, catalog);
        }
        warnings.addAll(diff.conflicts());
        SystemTables.prepareCounters(session, resolved);
        List<Sql> searchIndexes = new SearchIndexChanges(
                        catalog,
                        session.database().dialect(),
                        resolved.stream()
                                .filter(one -> addsToSchema || one.entity())
                                .toList())
                .statements();
        if (searchIndexes.isEmpty()
                && diff.statements().isEmpty()
                && diff.policyIndexes().isEmpty()
                && diff.missingKeys().isEmpty()) {
            return new Model(catalog, resolved, publicAccountFields);
        }
        if (level == 0) {
            // Another node may have made the same changes while this one waited for the lock.
            beginTransaction();
            return extendSchema(declarations, session.readCatalog());
        }
        diff.statements().forEach(statement -> apply(statement, diff));
        diff.missingKeys().forEach((table, key) -> new UniqueColumns(table, key).makePrimaryKey(session));
        // Indexing the text of a large table takes far longer than any request's statement may.
        session.withoutTimeLimit(() -> searchIndexes.forEach(statement -> apply(statement, diff)));
        for (Sql index : diff.policyIndexes()) {
            try {
                apply(index, diff);
            } catch (Failure notOurs) {
                warnings.add(notOurs.message());
            }
        }
        return new Model(session.readCatalog(), resolved, publicAccountFields);
    }

    private void requireMigrated(List<TableDeclaration> resolved, Catalog catalog) {
        List<TableDeclaration> migrated =
                resolved.stream().filter(one -> !one.entity()).toList();
        Dialect dialect = session.database().dialect();
        List<String> differences = Stream.concat(
                        new SchemaDiff(migrated, catalog, dialect).differences().stream(),
                        new SearchIndexChanges(catalog, dialect, migrated)
                                .missing().stream().map(index -> "it lacks " + index.describe()))
                .toList();
        if (!differences.isEmpty()) {
            throw ErrorCode.SITE.failure("The database differs from the declarations: " + String.join("; ", differences)
                    + ". Run `basil migrate apply`. If `basil migrate check` fails, first run `basil migrate generate NAME`."
                    + " `basil migrate inspect` shows what differs after that.");
        }
    }

    private void apply(Sql statement, SchemaDiff diff) {
        Runnable run = () -> new RawSql(session, statement.text()).execute();
        try {
            diff.madeUniqueBy(statement).ifPresentOrElse(unique -> unique.enforce(run), run);
        } catch (Failure failure) {
            throw ErrorCode.CONFLICT.matches(failure)
                    ? failure
                    : ErrorCode.SITE.failure("The database refused `" + statement.text() + "`: " + failure.message());
        }
    }
}
