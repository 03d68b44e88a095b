package dev.basil.db.sqlite;

import static java.util.stream.Collectors.toSet;

import dev.basil.db.Archive;
import dev.basil.db.Database;
import dev.basil.db.sql.Sql;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Folders;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Set;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteConnection;
import org.sqlite.core.DB;

/** Copies with SQLite's online backup, in one step, so that writes meanwhile cannot make it start again. */
record SqliteArchive(SqliteDatabase database) implements Archive {
    private static final int PAUSE_MILLIS = 100;
    private static final int RETRIES = 100;
    private static final int ALL_PAGES = -1;

    @Override
    public String fileName() {
        return "database.sqlite";
    }

    /** The copy is taken out of WAL mode, so that it is one file however it is opened. */
    @Override
    public void save(Path file) {
        try (Connection live = database.connect()) {
            copy(live, file.toString());
            try (Connection copy = open(file, false)) {
                execute(copy, "PRAGMA journal_mode = DELETE");
            }
        } catch (SQLException e) {
            throw failure(e);
        }
    }

    /** A database in WAL mode cannot change its page size, so a copy with another one is first rewritten to match. */
    @Override
    public void load(Path file) {
        try (Connection source = open(file, true);
                Connection live = database.connect()) {
            String verdict = firstValue(source, "PRAGMA integrity_check(1)");
            if (!verdict.equals("ok")) {
                throw ErrorCode.UNAVAILABLE.failure("The copy is damaged: " + verdict);
            }
            String target = firstValue(live, "SELECT file FROM pragma_database_list WHERE name = 'main'");
            String pageSize = firstValue(live, "PRAGMA page_size");
            if (pageSize.equals(firstValue(source, "PRAGMA page_size"))) {
                copy(source, target);
            } else {
                copyResized(source, pageSize, target);
            }
        } catch (SQLException e) {
            throw failure(e);
        }
    }

    @Override
    public void copyStructureTo(Database empty, Runnable addSystemTables) {
        addSystemTables.run();
        // The site's migrations may have made some of the tables.
        Set<String> present = empty.session().select("SELECT name FROM sqlite_schema").stream()
                .map(entry -> entry.path("name").asText())
                .collect(toSet());
        database
                .session()
                .select(
                        "SELECT tbl_name, sql FROM sqlite_schema WHERE sql IS NOT NULL AND tbl_name NOT GLOB 'sqlite_*' AND tbl_name NOT GLOB '_basil_*' AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'scratch') ORDER BY rowid")
                .stream()
                .filter(entry -> !present.contains(entry.path("tbl_name").asText()))
                .forEach(entry ->
                        empty.session().execute(Sql.of(entry.path("sql").asText())));
    }

    private static void copyResized(Connection source, String pageSize, String target) throws SQLException {
        Path folder = Folders.temporary();
        try {
            Path file = folder.resolve("resized.sqlite");
            execute(source, "PRAGMA page_size = " + pageSize);
            execute(source, "VACUUM INTO " + Sql.string(file.toString()).text());
            try (Connection resized = open(file, true)) {
                copy(resized, target);
            }
        } finally {
            Folders.delete(folder);
        }
    }

    /** The driver's {@code restore} does not report the target's errors, so restoring also uses {@code backup}. */
    private static void copy(Connection source, String target) throws SQLException {
        int code = source.unwrap(SQLiteConnection.class)
                .getDatabase()
                .backup("main", target, null, PAUSE_MILLIS, RETRIES, ALL_PAGES);
        if (code != 0) {
            throw DB.newSQLException(code, "the copy did not finish");
        }
    }

    /** Registers Basil's functions, since an index or a check may call one. */
    private static Connection open(Path file, boolean readOnly) throws SQLException {
        SQLiteConfig config = new SQLiteConfig();
        config.setReadOnly(readOnly);
        Connection connection = config.createConnection("jdbc:sqlite:" + file.toUri());
        new SqliteFunctions().register(connection);
        return connection;
    }

    private static void execute(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement()) {
            statement.execute(sql);
        }
    }

    private static String firstValue(Connection connection, String sql) throws SQLException {
        try (Statement statement = connection.createStatement();
                ResultSet rows = statement.executeQuery(sql)) {
            rows.next();
            return rows.getString(1);
        }
    }

    private static Failure failure(SQLException error) {
        return ErrorCode.UNAVAILABLE.failure("SQLite could not copy the database: " + error.getMessage());
    }
}
