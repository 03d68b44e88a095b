package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SqliteRestoreTest {
    private static final String NOTES =
            "CREATE TABLE notes (text text); INSERT INTO notes (rowid, text) VALUES (7, 'first');";

    @AutoClose
    private final TestSite site = new TestSite(Backend.SQLITE);

    private final String backup = site.home().resolve("backup").toString();

    @ParameterizedTest
    @ValueSource(ints = {512, 8192, 65536})
    void aBackupOfAnyPageSizeVerifiesAndRestores(int pageSize) throws IOException {
        site.sql("PRAGMA page_size = " + pageSize + ";" + NOTES);
        assertThat(site.run("backup", backup, "--verify").out()).containsPattern("notes +1 row\n");
        Files.delete(site.home().resolve("site.db"));
        assertThat(site.run("restore", backup, "--yes").out()).startsWith("Restored");
        assertThat(site.column("SELECT rowid || text FROM notes")).containsExactly("7first");
    }

    @Test
    void aRestoreThatCannotWriteSaysSoAndChangesNothing() throws SQLException {
        site.sql(NOTES).run("backup", backup);
        site.sql("UPDATE notes SET text = 'second'");
        try (Connection writer = site.connect();
                Statement statement = writer.createStatement()) {
            statement.execute("BEGIN IMMEDIATE");
            TestSite.Outcome outcome = site.run("restore", backup, "--yes");
            assertThat(outcome.exit()).isEqualTo(1);
            assertThat(outcome.err()).contains("SQLite could not copy the database", "locked");
        }
        assertThat(site.column("SELECT text FROM notes")).containsExactly("second");
    }

    @Test
    void aCopyThatFailsTheIntegrityCheckReplacesNothing() {
        site.sql("""
                CREATE TABLE sizes (n integer); INSERT INTO sizes VALUES (NULL);
                PRAGMA writable_schema = ON; UPDATE sqlite_schema SET sql = 'CREATE TABLE sizes (n integer NOT NULL)'""");
        site.run("backup", backup);
        site.sql("UPDATE sizes SET n = 1");
        assertThat(site.run("restore", backup, "--yes").err()).contains("The copy is damaged");
        assertThat(site.column("SELECT n FROM sizes")).containsExactly("1");
    }
}
