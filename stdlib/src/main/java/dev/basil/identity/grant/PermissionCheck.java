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

/** Checks whether a stored permission or a policy works with a site's tables and roles. */
public record PermissionCheck(Session session, Model model) {
    private static final String INSUFFICIENT_PRIVILEGE = "42501";
    private static final Set<String> BUILT_IN_ROLES = Set.of(Caller.USER, Caller.ADMIN, Caller.ANON, "anonymous");

    /**
     * Tokens signed elsewhere may name any role, so this matches only lists, wildcards, quotes, stray spaces and
     * invisible characters.
     */
    private static final Pattern MALFORMED_ROLE = Pattern.compile("^ | $|  |[,;|*\"'\\[\\]\\p{C}]|[\\p{Z}&&[^ ]]");

    /** Returns why the permission restricts nobody or makes its role's requests fail, or empty if it works. */
    public Optional<String> problem(Permission permission) {
        return problemOf(() -> requireRole(permission.role())).or(() -> mismatch(permission));
    }

    /** Returns why the permission makes its role's requests fail, or empty if it is consistent with the tables. */
    public Optional<String> mismatch(Permission permission) {
        return problemOf(() -> requireFit(permission));
    }

    /** Returns why the database cannot evaluate the table's own policy and rules, or empty if it can. */
    public Optional<String> mismatch(Table table) {
        List<Condition> conditions = table.options().conditions().toList();
        return conditions.isEmpty() ? Optional.empty() : problemOf(() -> requireComparable(table, conditions));
    }

    /**
     * Checks that the text names a single role that a permission can restrict.
     *
     * @throws Failure 400 if it does not
     */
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

    /**
     * Checks the permission against the site's tables.
     *
     * @throws Failure if it names a table or column that does not exist, or has a value of the wrong type for its
     *     column
     */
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

    /**
     * Has the database evaluate the conditions, because only it knows which types it can compare. They are evaluated
     * against no rows, so nothing is read.
     */
    private void requireComparable(Table table, List<Condition> conditions) {
        RowReader reader = new RowReader(model, session, Viewer.serviceRole(RequestCallbacks.NONE));
        try {
            session.readRecoverably(() -> reader.test(table, List.of(), conditions));
        } catch (Failure failure) {
            // A privilege error is ignored, because requests may run as a database role with more rights than Basil's
            // own.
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
