package dev.basil.db.sqlite;

import static java.util.Objects.requireNonNull;

import dev.basil.db.DirectSql;
import dev.basil.db.Migrator;
import dev.basil.db.Session;
import dev.basil.db.sql.DdlRenderer;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.catalog.Relation;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * SQLite alters a table by rebuilding it, which works only with foreign keys off. So they are checked once, just before
 * each migration commits.
 *
 * Generated files hold two comments that this class acts on, because {@code dev} may already have added columns to the
 * live table. Neither SQLite nor Flyway has a substitute. SQLite has no conditional ADD COLUMN, and Flyway's {@code
 * errorOverrides} needs a paid edition. Run by Flyway alone, the same files fail on a column that exists, and a rebuild
 * silently drops a column that it does not list.
 */
final class SqliteMigrator implements Migrator {
    /** Stands for IF NOT EXISTS, which SQLite's ADD COLUMN lacks. */
    static final String IF_MISSING = "/* if missing */";

    private static final Pattern INDEX_NAME =
            Pattern.compile("^(CREATE (?:UNIQUE )?INDEX\\s+)(?:(?:\"[^\"]*+\")++|\\S+)");

    private final SqliteDatabase database;
    private long brokenReferencesBefore;
    private TableRenames renames = new TableRenames("");

    private record BrokenReferences(long count, @Nullable String table) {}

    private interface Interceptor {
        @Nullable
        Object call(Method method, @Nullable Object @Nullable [] arguments) throws SQLException;
    }

    SqliteMigrator(SqliteDatabase database) {
        this.database = database;
    }

    @Override
    public Alteration alterTable(Session scratch, DdlRenderer ddl, TableChange change) {
        TableRebuild rebuild = new TableRebuild(scratch, ddl, change.table(), change.definition());
        return new Alteration(
                rebuild.statements(change.droppedColumns(), change.obsoleteIndexes()), rebuild.losesConstraints());
    }

    @Override
    public void addPrimaryKey(Session session, Relation table, List<String> columns) {
        new PrimaryKeyAddition(session, table).add(columns);
    }

    /** It goes by way of a third name, because SQLite takes two names that differ only in case for one. */
    @Override
    public void renameTable(DirectSql sql, QualifiedName table, String to) throws SQLException {
        sql.run("PRAGMA legacy_alter_table = false");
        sql.run(Sql.of("ALTER TABLE {} RENAME TO _basil_renamed", Sql.name(table.name())));
        sql.run(Sql.of("ALTER TABLE _basil_renamed RENAME TO {}", Sql.name(to)));
    }

    /** SQLite cannot rename an index, so it is made again from its own text. */
    @Override
    public void renameIndex(DirectSql sql, QualifiedName index, String to) throws SQLException {
        String create = sql.run("SELECT sql FROM sqlite_schema WHERE name = ?", index.name())
                .get(0)
                .path("sql")
                .asText();
        sql.run(DdlRenderer.dropIndex(index.name()));
        sql.run(INDEX_NAME
                .matcher(create)
                .replaceFirst("$1" + Matcher.quoteReplacement(Sql.name(to).text())));
    }

    @Override
    public Connection connect() throws SQLException {
        Connection connection = database.connect();
        return proxy(Connection.class, (method, arguments) -> {
            Object result = invoke(connection, method, arguments);
            return method.getName().equals("createStatement")
                    ? intercepted((Statement) requireNonNull(result))
                    : result;
        });
    }

    @Override
    public void beforeMigration(Connection connection, String script) throws SQLException {
        brokenReferencesBefore = brokenReferences(connection).count();
        TableRenames.setLegacy(connection, true);
        renames = new TableRenames(script);
    }

    @Override
    public Optional<String> tableWithBrokenReferences(Connection connection) throws SQLException {
        BrokenReferences broken = brokenReferences(connection);
        return broken.count() > brokenReferencesBefore ? Optional.ofNullable(broken.table()) : Optional.empty();
    }

    private static BrokenReferences brokenReferences(Connection connection) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet found =
                        statement.executeQuery("SELECT count(*), max(\"table\") FROM pragma_foreign_key_check")) {
            found.next();
            return new BrokenReferences(found.getLong(1), found.getString(2));
        }
    }

    /** Acts on {@link #IF_MISSING} and on the comment of a {@link TableRebuild}, and runs renames through {@link TableRenames}. */
    private Statement intercepted(Statement statement) {
        return proxy(Statement.class, (method, arguments) -> {
            if (!(method.getName().equals("execute") && arguments != null && arguments[0] instanceof String sql)) {
                return invoke(statement, method, arguments);
            }
            try {
                return renames.execute(statement, TableRebuild.withOtherColumns(statement.getConnection(), sql));
            } catch (SQLException e) {
                if (sql.contains(IF_MISSING) && String.valueOf(e.getMessage()).contains("duplicate column name")) {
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
                SqliteMigrator.class.getClassLoader(),
                new Class<?>[] {type},
                (self, method, arguments) -> interceptor.call(method, arguments)));
    }
}
