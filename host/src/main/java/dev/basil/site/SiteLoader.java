package dev.basil.site;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.access.Standing;
import dev.basil.config.Config;
import dev.basil.database.Database;
import dev.basil.database.Session;
import dev.basil.entity.Entities;
import dev.basil.entity.Entity;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.migration.Declarations;
import dev.basil.migration.SystemTables;
import dev.basil.model.Model;
import dev.basil.route.Route;
import dev.basil.route.Router;
import dev.basil.script.Scripts;
import dev.basil.script.Sources;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Loads the site as it is on disk now. */
public final class SiteLoader {
    private final Config config;
    private final Database database;
    private final Supplier<List<Route>> builtIn;
    private final boolean grows;
    private final Standing nobodys;

    private List<ModuleFile> modules = List.of();
    private Sources sources;
    private @Nullable Snapshot good;

    /** The files of one version, as they were read. */
    private record Snapshot(Sources sources, List<ModuleFile> modules) {}

    /** A change to the entities, and what must hold of the tables after it. */
    private record Change(Consumer<Entities> apply, BiConsumer<Session, Model> check) {}

    /**
     * @param builtIn Basil's own routes, which no module may take
     * @param nobodys a standing that knows what can be granted
     * @param grows whether a load may add tables, columns and indexes
     */
    public SiteLoader(
            Config config, Database database, Supplier<List<Route>> builtIn, Standing nobodys, boolean grows) {
        this.grows = grows;
        this.nobodys = nobodys;
        this.config = config;
        this.database = database;
        this.builtIn = builtIn;
        this.sources = newSources();
    }

    /**
     * Loads the site, and adds the tables, columns and indexes that it needs.
     *
     * @throws Failure if the site is broken, in which case the database is as it was
     */
    public Site load() {
        return load(Declarations::commit);
    }

    /** As {@link #load}, but the database is left as it was, so the site can be looked at and not served. */
    public Site rehearse() {
        return load(declarations -> {});
    }

    /** As {@link #load}, with the files as they were at the last good load, so that only the database is read afresh. */
    public synchronized Site refresh() {
        return good == null ? load() : build(good, null, Declarations::commit);
    }

    /** As {@link #refresh}, after a change to the entities that stays only if the site then loads. */
    synchronized Site change(Consumer<Entities> change, BiConsumer<Session, Model> check) {
        return build(requireNonNull(good), new Change(change, check), Declarations::commit);
    }

    /** Basil's own routes and nothing else, for when the site has never loaded. */
    Site bare() {
        return new Site(
                new Router(builtIn.get()),
                new Model(database.session().readCatalog(), List.of()),
                new Scripts(config, newSources(), List.of()),
                List.of(),
                List.of());
    }

    /** Whether the last load that read the files worked. */
    synchronized boolean hasLoadedItsFiles() {
        return good != null && good.sources().equals(sources);
    }

    /** Whether any file has changed, come or gone since the last load, whether or not that worked. */
    public synchronized boolean isStale() {
        return sources.isStale() || !modules.equals(modulesOrNone());
    }

    private synchronized Site load(Consumer<Declarations> ending) {
        sources = newSources();
        modules = List.of();
        modules = ModuleFile.of(config);
        Snapshot files = new Snapshot(sources, modules);
        Site site = build(files, null, ending);
        good = files;
        return site;
    }

    private Site build(Snapshot files, @Nullable Change change, Consumer<Declarations> ending) {
        Scripts scripts = new Scripts(
                config,
                files.sources(),
                files.modules().stream().map(ModuleFile::file).distinct().toList());
        boolean ownTables = SystemTables.exist(database.session());
        try (Session session = database.session()) {
            Declarations declarations = new Declarations(session, config.grammar(), grows);
            Entities store = new Entities(session, config.grammar());
            if (change != null) {
                declarations.hold();
                change.apply().accept(store);
            }
            List<Entity> entities = ownTables ? store.all() : List.of();
            entities.forEach(entity -> declarations.declare(entity.declaration(config.grammar())));
            Map<Path, JsonNode> exports = scripts.load(session, declarations);
            List<Job> jobs = files.modules().stream()
                    .filter(ModuleFile::isJob)
                    .map(module -> Job.read(requireNonNull(exports.get(module.file()))))
                    .toList();
            List<Mounted> mounted = files.modules().stream()
                    .filter(module -> !module.isJob())
                    .flatMap(module ->
                            Mounted.of(module.path(), requireNonNull(exports.get(module.file())), config.rateLimit()))
                    .collect(Collectors.toCollection(ArrayList::new));
            List<String> warnings = mount(entities, mounted);
            Model model = declarations.complete(nobodys).publishing(published(mounted));
            ModuleRoutes routes = new ModuleRoutes(config, model, scripts, mounted);
            Router router = new Router(Stream.concat(builtIn.get().stream(), routes.routes().stream())
                    .toList());
            if (change != null) {
                change.check().accept(session, model);
            }
            ending.accept(declarations);
            return new Site(
                    router,
                    model.serving(routes.resources()),
                    scripts,
                    jobs,
                    Stream.of(warnings, routes.warnings(), declarations.warnings())
                            .flatMap(List::stream)
                            .toList());
        } catch (RuntimeException e) {
            scripts.close();
            throw e;
        }
    }

    /** Adds the entities to what the modules serve, and gives a warning for each whose path a module has taken. */
    private List<String> mount(List<Entity> entities, List<Mounted> mounted) {
        List<String> warnings = new ArrayList<>();
        for (Entity entity : entities) {
            Mounted own = Mounted.of(entity, config.rateLimit());
            if (mounted.stream().anyMatch(module -> module.path().equals(own.path()))) {
                warnings.add("A module serves " + own.path() + ", so the entity " + entity.name()
                        + " is not served. Delete the entity with ?keep=true to keep its table.");
            } else {
                mounted.add(own);
            }
        }
        return warnings;
    }

    private List<String> published(List<Mounted> mounted) {
        List<String> tables = mounted.stream()
                .map(module -> module.exports().path("resource"))
                .filter(resource -> resource.path("options").path("realtime").asBoolean())
                .map(resource -> resource.path("table").asText())
                .toList();
        if (!tables.isEmpty() && config.rowSecurity()) {
            throw ErrorCode.SITE.failure(
                    "realtime cannot go with database.row_security, since the database's policies do not see events");
        }
        return tables;
    }

    private List<ModuleFile> modulesOrNone() {
        try {
            return ModuleFile.of(config);
        } catch (Failure e) {
            return List.of();
        }
    }

    private Sources newSources() {
        Stream<Path> mounted = config.mounts().stream()
                .map(mount -> requireNonNull(mount.module().getParent()));
        return new Sources(
                config.home(),
                Stream.concat(Stream.of(config.site(), config.home().resolve("node_modules")), mounted)
                        .toList());
    }
}
