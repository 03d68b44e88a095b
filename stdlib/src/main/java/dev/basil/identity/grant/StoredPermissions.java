package dev.basil.identity.grant;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.toMap;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.db.Changes;
import dev.basil.db.Session;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.model.access.Action;
import dev.basil.model.access.Caller;
import dev.basil.model.access.Permission;
import dev.basil.model.access.RuntimePermissions;
import dev.basil.plan.ModelCheck;
import dev.basil.query.Grammar;
import dev.basil.query.QueryLimits;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.field.IdFormat;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The permissions that admins have stored. They are held in memory, and read again whenever one changes. */
public final class StoredPermissions {
    private static final int MOST = 10_000;

    private final Grammar grammar;
    private volatile Map<Key, Permission> permissions = Map.of();

    private final AtomicLong version = new AtomicLong();

    private record Key(String table, String role, Action action) {}

    public StoredPermissions(Grammar grammar) {
        this.grammar = grammar;
    }

    public synchronized void reload(Session session) {
        permissions = read(session).stream()
                .collect(toMap(one -> new Key(one.table(), one.role(), one.action()), one -> one));
        version.incrementAndGet();
    }

    /** The permissions as the session sees them, which may be ahead of those in memory. */
    public List<Permission> read(Session session) {
        return list(session).stream().map(this::parse).toList();
    }

    public Permission parse(JsonNode definition) {
        return Permission.read(definition, grammar);
    }

    /** Each as it was given, with its id. */
    public List<ObjectNode> list(Session session) {
        return session
                .select("SELECT id, definition FROM _basil_permissions ORDER BY table_name, role, action")
                .stream()
                .map(row -> Json.object().put("id", row.path("id").asText()).<ObjectNode>setAll((ObjectNode)
                        Json.parse(row.path("definition").asText())))
                .toList();
    }

    public ObjectNode get(Session session, String id) {
        return list(session).stream()
                .filter(one -> one.path("id").asText().equals(id))
                .findFirst()
                .orElseThrow(() -> ErrorCode.NOT_FOUND.failure("There is no permission " + Json.quote(id)));
    }

    /** Runs the work in a transaction that no other change to permissions or entities overlaps, and then applies it. */
    public <T> T changing(Session session, Supplier<T> work) {
        T result = session.atomically(() -> {
            session.lockSchema();
            session.announce(Changes.Topic.PERMISSIONS);
            return work.get();
        });
        reload(session);
        return result;
    }

    /** The stored permission for the same table, role and action as this {@link #verified} one. */
    public Optional<ObjectNode> counterpart(Session session, ObjectNode definition) {
        Permission permission = parse(definition);
        return session
                .select(
                        "SELECT id FROM _basil_permissions WHERE table_name = ? AND role = ? AND action = ?",
                        permission.table(),
                        permission.role(),
                        permission.action().word())
                .stream()
                .findFirst()
                .map(row -> get(session, row.path("id").asText()));
    }

    /**
     * Stores a {@link #verified} permission in place of its counterpart, and of the one with this id. It must be called
     * within {@link #changing}.
     */
    public ObjectNode put(Session session, @Nullable String id, ObjectNode definition) {
        Permission permission = parse(definition);
        QueryLimits.checkCount(permissions.size(), MOST, "stored permissions");
        String own = requireNonNullElse(id, IdFormat.ULID.next());
        session.update(
                "DELETE FROM _basil_permissions WHERE id = ? OR (table_name = ? AND role = ? AND action = ?)",
                own,
                permission.table(),
                permission.role(),
                permission.action().word());
        session.update(
                "INSERT INTO _basil_permissions (id, table_name, role, action, definition) VALUES (?, ?, ?, ?, ?)",
                own,
                permission.table(),
                permission.role(),
                permission.action().word(),
                definition.toString());
        return get(session, own);
    }

    /** Gives what it deleted. It must be called within {@link #changing}. */
    public ObjectNode delete(Session session, String id) {
        ObjectNode stored = get(session, id);
        session.update("DELETE FROM _basil_permissions WHERE id = ?", id);
        return stored;
    }

    /** A number that changes whenever they do. */
    public long version() {
        return version.get();
    }

    public Collection<Permission> all() {
        return permissions.values();
    }

    Optional<Permission> find(QualifiedName table, String role, Action action) {
        Map<Key, Permission> known = permissions;
        return known.isEmpty()
                ? Optional.empty()
                : Optional.ofNullable(known.get(new Key(table.name(), role, action)))
                        .or(() -> Optional.ofNullable(known.get(new Key(table.toString(), role, action))));
    }

    /**
     * The permission as it is stored. A resource's name stands for its table's, and Hasura's name for a caller without a
     * token for Basil's.
     *
     * @throws Failure if it is malformed, is not for one role, or does not fit the tables
     */
    public ObjectNode verified(Session session, Model model, JsonNode given) {
        if (!given.isObject()) {
            throw ErrorCode.BAD_REQUEST.failure("A permission is an object with a table, a role and an action");
        }
        Permission permission = parse(given);
        Table table = model.tableOrResource(permission.table());
        PermissionCheck check = new PermissionCheck(session, model);
        check.requireRole(permission.role());
        check.requireFit(permission);
        ModelCheck.check(
                model,
                RuntimePermissions.NONE,
                table,
                Stream.empty(),
                requireNonNullElse(permission.columns(), Set.of()));
        ObjectNode definition = given.<ObjectNode>deepCopy().without("id");
        boolean onPath = model.catalog()
                .find(table.name())
                .filter(found -> found.name().equals(table.qualifiedName()))
                .isPresent();
        return definition
                .put("table", onPath ? table.name() : table.qualifiedName().toString())
                .put("role", permission.role().equals("anonymous") ? Caller.ANON : permission.role());
    }
}
