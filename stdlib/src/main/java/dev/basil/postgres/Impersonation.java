package dev.basil.postgres;

import static java.util.Objects.requireNonNullElse;

import dev.basil.database.Session;
import dev.basil.error.Failure;
import dev.basil.sql.Sql;
import java.sql.ResultSet;
import java.sql.Statement;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** Gives an open transaction a request's role and settings, and takes them away again. */
public final class Impersonation {
    private static final String ISOLATION = "default_transaction_isolation";
    private static final Set<String> LEVELS = Set.of("read committed", "repeatable read", "serializable");

    private final Session session;

    /** What SQL put in {@code response.status} and {@code response.headers}; each is empty when it is not set. */
    public record Overrides(String status, String headers) {}

    public Impersonation(Session session) {
        this.session = session;
    }

    /** Applies the settings, in order, until the transaction ends. It must not have run a query yet. */
    public void begin(Map<String, String> settings) {
        if ("none".equals(settings.get("role"))) {
            // PostgreSQL would read this as Basil's own role.
            throw new Failure(401, "22023", "role \"none\" does not exist");
        }
        String level = settings.getOrDefault(ISOLATION, "").toLowerCase(Locale.ROOT);
        if (LEVELS.contains(level)) {
            session.execute(Sql.of("SET TRANSACTION ISOLATION LEVEL " + level));
        }
        Stream<Sql> calls = settings.entrySet().stream()
                .map(setting ->
                        Sql.of("set_config({}, {}, true)", Sql.bind(setting.getKey()), Sql.bind(setting.getValue())));
        session.query(Sql.of("SELECT {}", Sql.list(calls)), row -> {});
        session.actAs(settings.get("role"));
    }

    /** Calls a function without arguments, whose name may have a schema. */
    public void call(String function) {
        session.query(
                Sql.of(
                        "SELECT {}()",
                        Sql.join(
                                ".",
                                Stream.of(function.split("\\.", 2))
                                        .map(Sql::name)
                                        .toList())),
                row -> {});
    }

    /**
     * Call this last before a commit. A function may have changed a setting for the whole session, and only a rollback
     * would undo that by itself. Deferred triggers run first, so that they still see the request's role.
     */
    public Overrides end() {
        String script =
                "SET CONSTRAINTS ALL IMMEDIATE; SELECT current_setting('response.status', true), current_setting('response.headers', true); RESET ROLE; RESET ALL; "
                        + ((PostgresDatabase) session.database()).sessionSettings();
        return session.withConnection(false, script, connection -> {
            try (Statement statement = connection.createStatement()) {
                statement.execute(script);
                statement.getMoreResults();
                ResultSet row = statement.getResultSet();
                row.next();
                return new Overrides(
                        requireNonNullElse(row.getString(1), ""), requireNonNullElse(row.getString(2), ""));
            }
        });
    }
}
