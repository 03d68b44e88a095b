package dev.basil.sqlite;

import dev.basil.database.Archive;
import dev.basil.database.Database;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.sql.Sql;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import org.sqlite.SQLiteConnection;
import org.sqlite.core.DB;

/** Copies with SQLite's online backup, in one step, so that writes meanwhile cannot make it start again. */
record SqliteArchive(SqliteDatabase database) implements Archive {
    private static final int PAUSE_MILLIS = 100;
    private static final int RETRIES = 100;
    private static final int ALL_PAGES = -1;

    private interface Copy {
        int run(DB connection) throws SQLException;
    }

    @Override
    public String fileName() {
        return "database.sqlite";
    }

    /** The copy is taken out of WAL mode, so that it is one file however it is opened. */
    @Override
    public void save(Path file) {
        copy(db -> db.backup("main", file.toString(), null, PAUSE_MILLIS, RETRIES, ALL_PAGES));
        try (Connection copy = DriverManager.getConnection("jdbc:sqlite:" + file.toUri());
                Statement statement = copy.createStatement()) {
            statement.execute("PRAGMA journal_mode = DELETE");
        } catch (SQLException e) {
            throw failure(e);
        }
    }

    @Override
    public void load(Path file) {
        copy(db -> db.restore("main", file.toString(), null, PAUSE_MILLIS, RETRIES, ALL_PAGES));
        String verdict = database.session()
                .select("PRAGMA integrity_check(1)")
                .get(0)
                .path("integrity_check")
                .asText();
        if (!verdict.equals("ok")) {
            throw ErrorCode.UNAVAILABLE.failure("The copy is damaged: " + verdict);
        }
    }

    @Override
    public void copyStructureTo(Database empty) {
        database.session()
                .select(
                        "SELECT sql FROM sqlite_schema WHERE sql IS NOT NULL AND tbl_name NOT GLOB 'sqlite_*' AND tbl_name NOT GLOB '_basil_*' AND name NOT IN (SELECT name FROM pragma_table_list WHERE type = 'shadow') ORDER BY rowid")
                .forEach(entry ->
                        empty.session().execute(Sql.of(entry.path("sql").asText())));
    }

    private void copy(Copy copy) {
        try (Connection connection = database.connect()) {
            int code = copy.run(connection.unwrap(SQLiteConnection.class).getDatabase());
            if (code != 0) {
                throw DB.newSQLException(code, "the copy did not finish");
            }
        } catch (SQLException e) {
            throw failure(e);
        }
    }

    private static Failure failure(SQLException error) {
        return ErrorCode.UNAVAILABLE.failure("SQLite could not copy the database: " + error.getMessage());
    }
}
