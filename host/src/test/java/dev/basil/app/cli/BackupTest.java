package dev.basil.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.basil.testing.Backend;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class BackupTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.module("notes.js", """
                const Note = schema.define("Note", { id: schema.id({ format: "serial" }), text: schema.string() });
                export default api.resource(schema.table(Note, db, "notes"), { access: "public" });""");
    }

    @BeforeEach
    void storeOneNote() {
        site.sql("DELETE FROM notes; INSERT INTO notes (text) VALUES ('first')");
    }

    @Test
    void aBackupHoldsWhatWasCommittedAndVerifies() throws SQLException {
        try (Connection writer = site.connect();
                Statement statement = writer.createStatement()) {
            writer.setAutoCommit(false);
            statement.execute("INSERT INTO notes (text) VALUES ('unfinished')");
            TestSite.Outcome outcome = site.run("backup", folder("verified"), "--verify");
            assertThat(outcome.out())
                    .as("%s", outcome)
                    .contains("Backed up", "Verified")
                    .containsPattern("notes +1 row\n");
            writer.rollback();
        }
        assertThat(site.run("backup", folder("verified")).err()).contains("is not empty");
        assertThat(site.run("backup", folder("verified"), "--verify").out()).contains("no new one was taken");
    }

    @Test
    void aRestoreReplacesEverythingAndCanBeUndone() {
        site.run("backup", folder("good"));
        site.sql("UPDATE notes SET text = 'second'; CREATE TABLE later (a text); INSERT INTO later VALUES ('kept')");

        TestSite.Outcome restored = site.run("restore", folder("good"), "--yes");
        assertThat(restored.err()).isEmpty();
        assertThat(site.column("SELECT text FROM notes")).containsExactly("first");
        assertThatThrownBy(() -> site.column("SELECT a FROM later")).hasMessageContaining("later");

        String kept = restored.out().replaceFirst("(?s).* is in (.*)\\. Restart.*", "$1");
        assertThat(site.run("restore", kept, "--yes").err()).isEmpty();
        assertThat(site.column("SELECT text || a FROM notes, later")).containsExactly("secondkept");
    }

    @Test
    void aRestoreAsksFirst() {
        site.run("backup", folder("asked"));
        site.sql("UPDATE notes SET text = 'second'");
        assertThat(restoreAnswering("").err()).contains("[y/N]", "Nothing was restored");
        assertThat(site.column("SELECT text FROM notes")).containsExactly("second");
        assertThat(restoreAnswering("yes\n").exit()).isZero();
        assertThat(site.column("SELECT text FROM notes")).containsExactly("first");
    }

    @Test
    void aDamagedOrMissingBackupIsRefused() {
        site.run("backup", folder("damaged"));
        site.file("damaged/database." + (backend == Backend.SQLITE ? "sqlite" : "pgdump"), "rubbish");
        assertThat(site.run("restore", folder("damaged"), "--yes").err()).contains("is damaged: the checksum");
        assertThat(site.run("restore", folder("none"), "--yes").err()).contains("lacks manifest.json");
        assertThat(site.column("SELECT text FROM notes")).containsExactly("first");
    }

    private TestSite.Outcome restoreAnswering(String answer) {
        InputStream original = System.in;
        System.setIn(new ByteArrayInputStream(answer.getBytes(UTF_8)));
        try {
            return site.run("restore", folder("asked"));
        } finally {
            System.setIn(original);
        }
    }

    private String folder(String name) {
        return site.home().resolve(name).toString();
    }
}
