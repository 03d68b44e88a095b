package dev.basil.db.sqlite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WalFlusherTest {
    @Test
    void afterAFailedFlushNoWriteIsConfirmedUntilTheLogHasBeenEmptied(@TempDir Path folder) throws IOException {
        Path log = Files.createDirectory(folder.resolve("site.db-wal"));
        Deque<Boolean> checkpoints = new ArrayDeque<>(List.of(false, true));
        WalFlusher flusher = new WalFlusher(log, checkpoints::remove);
        assertThatThrownBy(flusher.request()::confirm).hasMessageStartingWith("The disk did not confirm the write");

        Files.delete(log);
        Files.createFile(log);
        assertThatThrownBy(flusher.request()::confirm).hasMessageEndingWith("an earlier flush failed");
        flusher.request().confirm();
        flusher.request().confirm();
        assertThat(checkpoints).isEmpty();
    }
}
