package dev.basil.identity.grant;

import dev.basil.db.Session;
import dev.basil.engine.read.RowReader;
import dev.basil.model.Hook;
import dev.basil.model.Model;
import dev.basil.model.RequestCallbacks;
import dev.basil.model.Table;
import dev.basil.model.access.Caller;
import dev.basil.model.access.Permission;
import dev.basil.model.access.RuntimePermissions;
import dev.basil.plan.ModelCheck;
import dev.basil.plan.Viewer;
import dev.basil.query.Condition;
import dev.basil.query.Operand;
import dev.basil.schema.field.Field;
import dev.basil.schema.field.Validation;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Finds what would keep a permission or a policy from working with a site's tables and roles. */
public record PermissionCheck(Session session, Model model) {
    private static final String INSUFFICIENT_PRIVILEGE = "42501";
    private static final Set<String> BUILT_IN_ROLES = Set.of(Caller.USER, Caller.ADMIN, Caller.ANON, "anonymous");

    /** Tokens signed elsewhere may name any role, so this refuses only lists, wildcards and characters that do not show. */
    private static final Pattern MALFORMED_ROLE = Pattern.compile("^ | $|  |[,;|*\"'\\[\\]\\p{C}]|[\\p{Z}&&[^ ]]");

    /** Why the permission restricts nobody, or makes its role's requests fail; empty if it works. */
    public Optional<String> problem(Permission permission) {
        return problemOf(() -> requireRole(permission.role())).or(() -> mismatch(permission));
    }

    /** Why the permission makes its role's requests fail; empty if it fits the tables. */
    public Optional<String> mismatch(Permission permission) {
        return problemOf(() -> requireFit(permission));
    }

    /** Why the database could not evaluate the table's own policy and rules; empty if it can. */
    public Optional<String> mismatch(Table table) {
        List<Condition> conditions = table.options().conditions().toList();
        return conditions.isEmpty() ? Optional.empty() : problemOf(() -> requireComparable(table, conditions));
    }

    /** @throws Failure 400 unless this is one role, which a permission can bind */
    void requireRole(String role) {
        if (role.equals(Caller.SERVICE)) {
            throw ErrorCode.BAD_REQUEST.failure("The role " + role + " passes every rule, so no permission binds it");
        }
        if (MALFORMED_ROLE.matcher(role).find()
                || (role.contains(" ") && Stream.of(role.split(" ")).anyMatch(this::isKnownRole))) {
            throw ErrorCode.BAD_REQUEST
                    .failure("The role " + Json.quote(role) + " is not the name of one role")
                    .withHint("Leave out spaces round the name, and store one permission for each role.");
        }
    }

    /** @throws Failure if the permission names what the tables lack, or has a value that is not of its column's type */
    void requireFit(Permission permission) {
        Table table = model.tableOrResource(permission.table());
        ModelCheck.check(
                model,
                RuntimePermissions.NONE,
                table,
                Stream.of(permission.filter(), permission.check()),
                permission.set().keySet());
        requireComparable(table, List.of(permission.filter(), permission.check()));
        if (table.hook(Hook.BEFORE_WRITE).isEmpty()) {
            requireValidValues(table, permission);
        }
    }

    /** Only the database knows which types it can compare. It is given no rows to test, so nothing is read. */
    private void requireComparable(Table table, List<Condition> conditions) {
        RowReader reader = new RowReader(model, session, Viewer.serviceRole(RequestCallbacks.NONE));
        try {
            session.guarded(() -> reader.test(table, List.of(), conditions));
        } catch (Failure failure) {
            // Requests may run as a database role that has rights which Basil's own lacks.
            if (!failure.code().equals(INSUFFICIENT_PRIVILEGE)) {
                throw failure;
            }
        }
    }

    private static void requireValidValues(Table table, Permission permission) {
        Validation validation = new Validation(false);
        permission.set().forEach((column, value) -> {
            Field field = table.definition().fields().get(column);
            if (field != null && value instanceof Operand.Data data) {
                validation.value(field, "set." + column, data.value());
            }
        });
        validation.finish();
    }

    private boolean isKnownRole(String word) {
        return BUILT_IN_ROLES.contains(word)
                || !session.select("SELECT 1 FROM _basil_users WHERE role = ? LIMIT 1", word)
                        .isEmpty();
    }

    private static Optional<String> problemOf(Runnable check) {
        try {
            check.run();
            return Optional.empty();
        } catch (Failure failure) {
            if (failure.status() == 503 || failure.status() == 504) {
                throw failure;
            }
            return Optional.of(failure.message());
        }
    }
}
