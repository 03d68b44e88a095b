package dev.basil.api.admin;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import org.junit.jupiter.api.Test;

/** Two nodes on one PostgreSQL database. */
class EntityNodesTest {
    @Test
    void anotherNodeFollowsAChangeEvenIfItWasNotListening() throws InterruptedException {
        try (TestSite first = new TestSite(Backend.POSTGRES).start();
                TestSite second = new TestSite(Backend.SQLITE)
                        .setting("database", "{ url: " + Json.quote(first.databaseUrl()) + " }")
                        .start()) {
            Client admin = first.as("root", "admin");
            admin.post(OnEntities.ENTITIES, "{name: 'books', fields: {title: {type: 'string'}}}")
                    .expect(201);
            awaitStatus(second, "/api/books", 200);
            admin.put(OnEntities.ENTITIES + "/books", "{fields: {title: {type: 'string'}}, access: 'admin'}")
                    .expect(200);
            awaitStatus(second, "/api/books", 403);

            // A change of which no word is sent stands for one that came while the connection was down.
            first.sql("DELETE FROM _basil_entities");
            assertThat(
                            first.column(
                                    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()"))
                    .contains("t");
            awaitStatus(second, "/api/books", 404);
        }
    }

    private static void awaitStatus(TestSite node, String path, int status) throws InterruptedException {
        Client ann = node.as("ann");
        for (int tries = 0; tries < 400 && ann.get(path).status() != status; tries++) {
            Thread.sleep(50);
        }
        ann.get(path).expect(status);
    }
}
