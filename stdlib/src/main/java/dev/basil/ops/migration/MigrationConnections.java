package dev.basil.ops.migration;

import static java.util.Objects.requireNonNull;

import dev.basil.db.Database;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import javax.sql.DataSource;
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.callback.BaseCallback;
import org.flywaydb.core.api.callback.Context;
import org.flywaydb.core.api.callback.Event;
import org.jspecify.annotations.Nullable;

/**
 * The connections on which migrations run: outside the pool, and without its time limit. On SQLite a table can only be
 * made again with foreign keys off, so there they are checked once, just before each migration commits.
 */
final class MigrationConnections extends BaseCallback {
    private final Database database;
    private final boolean sqlite;
    private final Path folder;
    private long danglingBefore;
    private TableRenames renames = new TableRenames("");

    private interface Interceptor {
        @Nullable
        Object call(Method method, @Nullable Object @Nullable [] arguments) throws SQLException;
    }

    MigrationConnections(Database database, Path folder) {
        this.folder = folder;
        this.database = database;
        this.sqlite = !database.dialect().altersTables();
    }

    DataSource dataSource() {
        return proxy(
                DataSource.class,
                (method, arguments) -> method.getName().equals("getConnection")
                        ? connect()
                        : method.getName().equals("hashCode") ? 0 : null);
    }

    @Override
    public boolean supports(Event event, Context context) {
        return sqlite && (event == Event.BEFORE_EACH_MIGRATE || event == Event.AFTER_EACH_MIGRATE);
    }

    @Override
    public void handle(Event event, Context context) {
        try (Statement statement = context.getConnection().createStatement();
                ResultSet found =
                        statement.executeQuery("SELECT count(*), max(\"table\") FROM pragma_foreign_key_check")) {
            found.next();
            if (event == Event.AFTER_EACH_MIGRATE && found.getLong(1) > danglingBefore) {
                throw new FlywayException(
                        context.getMigrationInfo().getScript() + " changed nothing, since it would leave rows of "
                                + found.getString(2) + " that refer to no row");
            }
            danglingBefore = found.getLong(1);
            if (event == Event.BEFORE_EACH_MIGRATE) {
                TableRenames.setLegacy(statement.getConnection(), true);
                renames = new TableRenames(Migrations.read(
                        folder.resolve(context.getMigrationInfo().getScript())));
            }
        } catch (SQLException e) {
            throw new FlywayException(e);
        }
    }

    private Connection connect() throws SQLException {
        Connection connection = database.connect();
        if (!sqlite) {
            return connection;
        }
        return proxy(Connection.class, (method, arguments) -> {
            Object result = invoke(connection, method, arguments);
            return method.getName().equals("createStatement")
                    ? heedingComments((Statement) requireNonNull(result))
                    : result;
        });
    }

    /** Gives {@link Ddl#IF_MISSING} and the comment of a {@link TableRebuild} their meanings, and follows renames. */
    private Statement heedingComments(Statement statement) {
        return proxy(Statement.class, (method, arguments) -> {
            if (!(method.getName().equals("execute") && arguments != null && arguments[0] instanceof String sql)) {
                return invoke(statement, method, arguments);
            }
            try {
                return renames.execute(statement, TableRebuild.withOtherColumns(statement.getConnection(), sql));
            } catch (SQLException e) {
                if (sql.contains(Ddl.IF_MISSING)
                        && String.valueOf(e.getMessage()).contains("duplicate column name")) {
                    return statement.execute("SELECT 1 WHERE FALSE");
                }
                throw e;
            }
        });
    }

    private static @Nullable Object invoke(Object target, Method method, @Nullable Object @Nullable [] arguments)
            throws SQLException {
        try {
            return method.invoke(target, arguments);
        } catch (InvocationTargetException | IllegalAccessException e) {
            throw e.getCause() instanceof SQLException cause ? cause : new SQLException(e);
        }
    }

    private static <T> T proxy(Class<T> type, Interceptor interceptor) {
        return type.cast(Proxy.newProxyInstance(
                MigrationConnections.class.getClassLoader(),
                new Class<?>[] {type},
                (self, method, arguments) -> interceptor.call(method, arguments)));
    }
}
