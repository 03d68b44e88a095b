package dev.basil.db.sqlite;

import static dev.basil.db.sqlite.ReadLockHolder.MANY_READS;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.db.Database;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Clock;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(value = 60, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class ReadLockHolderTest {
    private int written;

    @Test
    void theLockIsHeldUnderManyReadsUntilAnotherProcessWrites(@TempDir Path folder) throws SQLException {
        Database.Settings settings = new Database.Settings("", 1, Duration.ofSeconds(10), Clock.systemUTC());
        try (Database database = new SqliteDatabase(folder.resolve("site.db"), settings);
                Connection connection = database.connect();
                Statement other = connection.createStatement()) {
            other.executeUpdate(
                    "PRAGMA busy_timeout = 0; PRAGMA synchronous = OFF; CREATE TABLE notes (id integer PRIMARY KEY)");
            do {
                for (long end = System.nanoTime() + Duration.ofMillis(1500).toNanos(); System.nanoTime() - end < 0; ) {
                    read(database);
                }
            } while (!isBlockedAfterWriting(other, database));
            int blocked = 0;
            while (isBlockedAfterWriting(other, database)) {
                read(database);
            }
            for (int round = 0; round < 500; round++) {
                blocked += isBlockedAfterWriting(other, database) ? 1 : 0;
            }
            assertThat(blocked).isLessThan(250);
        }
    }

    @Test
    void theLockIsHeldOnlyAfterManyReadsAndNotSoonAfterACommit(@TempDir Path folder) {
        Database.Settings settings = new Database.Settings("", 1, Duration.ofSeconds(10), Clock.systemUTC());
        try (Database database = new SqliteDatabase(folder.resolve("site.db"), settings)) {
            AtomicLong now = new AtomicLong();
            AtomicLong holds = new AtomicLong();
            ReadLockHolder holder =
                    new ReadLockHolder(() -> database.lease(false), now::get, nanos -> holds.incrementAndGet());
            IntPredicate holdsAfter = reads -> {
                IntStream.range(0, reads).forEach(read -> holder.countRead());
                holder.holdIfBusy();
                return holds.getAndSet(0) == 1;
            };
            assertThat(holdsAfter.test(MANY_READS))
                    .as("before it knows the data's version")
                    .isFalse();
            now.addAndGet(Duration.ofSeconds(1).toNanos());

            assertThat(holdsAfter.test(MANY_READS - 1)).isFalse();
            assertThat(holdsAfter.test(MANY_READS)).isTrue();
            database.session().update("CREATE TABLE notes (id integer PRIMARY KEY)");
            assertThat(holdsAfter.test(MANY_READS)).as("on finding a commit").isFalse();
            assertThat(holdsAfter.test(MANY_READS))
                    .as("within a second of that")
                    .isFalse();
            now.addAndGet(Duration.ofSeconds(1).toNanos());
            assertThat(holdsAfter.test(MANY_READS)).isTrue();
        }
    }

    private void read(Database database) {
        for (int reads = 0; reads < 100; reads++) {
            assertThat(database.session()
                            .select("SELECT max(id) AS id FROM notes")
                            .get(0)
                            .path("id")
                            .asInt())
                    .isEqualTo(written);
        }
    }

    /** Whether a reader then keeps the log from being emptied. */
    private boolean isBlockedAfterWriting(Statement other, Database database) throws SQLException {
        written += other.executeUpdate("INSERT INTO notes DEFAULT VALUES");
        read(database);
        try (ResultSet blocked = other.executeQuery("PRAGMA wal_checkpoint(TRUNCATE)")) {
            return blocked.next() && blocked.getBoolean(1);
        }
    }
}
