package dev.basil.db.sqlite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.basil.db.Database;
import dev.basil.db.Session;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Clock;
import java.time.Duration;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.io.TempDir;

/**
 * A link to /dev/null takes the place of the log, while SQLite goes on writing to the file that it has open. Linux opens
 * the link but refuses to flush it, so a write fails here only if the flush itself is called and waited for.
 */
@EnabledOnOs(OS.LINUX)
class SqliteDurabilityTest {
    private static final String UNCONFIRMED = "The disk did not confirm the write";

    @AutoClose
    private Database database;

    private Session session;

    @BeforeEach
    void makeTheNextFlushFail(@TempDir Path folder) throws IOException {
        database = new SqliteDatabase(
                folder.resolve("site.db"), new Database.Settings("", 1, Duration.ofSeconds(10), Clock.systemUTC()));
        session = database.session();
        session.update("CREATE TABLE notes (id integer PRIMARY KEY)");
        Path log = folder.resolve("site.db-wal");
        Files.move(log, folder.resolve("moved"));
        Files.createSymbolicLink(log, Path.of("/dev/null"));
    }

    @Test
    void aStatementOutsideATransactionWaitsForTheFlush() {
        assertThatThrownBy(this::insert).hasMessageStartingWith(UNCONFIRMED);
    }

    @Test
    void aCommitWaitsForTheFlush() {
        assertThatThrownBy(() -> session.atomically(this::insert)).hasMessageStartingWith(UNCONFIRMED);
    }

    @Test
    void aDeferredCommitReturnsAndLeavesTheFlushToItsCaller() {
        session.deferFlush();

        assertThat(session.atomically(this::insert)).isEqualTo(1);
        assertThatThrownBy(session.lastFlush()::confirm).hasMessageStartingWith(UNCONFIRMED);
    }

    private long insert() {
        return session.update("INSERT INTO notes DEFAULT VALUES");
    }
}
