package dev.basil.access;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.model.access.Action;
import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.Events;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.UUID;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Every caller does every action in every protocol, and all protocols must agree. A new protocol is one more constant. */
class ProtocolMatrixTest extends OnBothDatabases {
    private static final String TITLES = "SELECT id || title FROM notes ORDER BY id";

    /** How each protocol reads all notes, creates note 9, and changes and deletes note 1. */
    enum Protocol {
        API("/api/notes", "/api/notes/1"),
        POSTGREST("/rest/v1/notes", "/rest/v1/notes?id=eq.1"),
        SCRIPT("/api/script", "/api/script/1"),
        ADMIN("/api/_admin/tables/notes/rows", "/api/_admin/tables/notes/rows/1"),
        GRAPHQL("", "") {
            @Override
            JsonNode read(Client client) {
                return graphql(client, "{ notes { id } }").at("/data/notes");
            }

            @Override
            void write(Client client, Action action) {
                graphql(
                        client,
                        switch (action) {
                            case CREATE -> "mutation { createNotes(data: {id: 9, title: \"new\"}) { id } }";
                            case UPDATE -> "mutation { updateNotes(id: 1, data: {title: \"new\"}) { id } }";
                            default -> "mutation { deleteNotes(id: 1) { id } }";
                        });
            }
        };

        private final String all;
        private final String first;

        Protocol(String all, String first) {
            this.all = all;
            this.first = first;
        }

        JsonNode read(Client client) {
            Answer answer = client.get(all);
            return answer.status() == 200 ? answer.json() : Json.array();
        }

        void write(Client client, Action action) {
            switch (action) {
                case CREATE -> client.post(all, "{id: 9, title: 'new'}");
                case UPDATE -> client.patch(first, "{title: 'new'}");
                default -> client.delete(first);
            }
        }

        static JsonNode graphql(Client client, String query) {
            return client.post("/graphql", Json.object().put("query", query).toString())
                    .json();
        }
    }

    @Override
    protected void prepare(TestSite site) {
        site.setting("graphql", "true")
                .module("_notes.js", """
        const Note = schema.define("Note", { id: schema.id({ format: "serial" }), title: schema.string(), owner: schema.string() });
        export const Notes = schema.table(Note, db, "notes", { policy: schema.ownedBy("owner") });""")
                .module("notes.js", """
        import { Notes } from "./_notes.js";
        export default api.resource(Notes, { access: ["user", "admin"], realtime: true });""")
                .module("script.js", """
        import { Notes } from "./_notes.js";
        const gated = (handler) => api.roles(["user", "admin"], handler);
        export const get = gated(() => Notes.all());
        export const post = gated((req) => Notes.insert(req.body));
        export const patch = gated((req) => Notes.update(req.params.id, req.body));
        const remove = gated((req) => Notes.delete(req.params.id));
        export { remove as delete };""");
    }

    @BeforeEach
    void reset() {
        site.sql(
                "DELETE FROM notes; INSERT INTO notes (id, title, owner) VALUES (1, 'a', 'ann'), (2, 'b', 'bob'), (3, 'c', 'cat')");
    }

    @ParameterizedTest
    @EnumSource(Protocol.class)
    void eachCallerReadsOnlyTheirRows(Protocol protocol) {
        assertThat(MatrixCallers.of(site))
                .map(caller -> protocol.read(caller)
                        .valueStream()
                        .map(row -> row.path("id").asText())
                        .collect(joining()))
                .isEqualTo(forProtocol(protocol, "", List.of("1", "2", "", "", "123", "123")));
    }

    @ParameterizedTest
    @EnumSource(Protocol.class)
    void eachCallerWritesOnlyTheirRows(Protocol protocol) {
        assertThat(stored(protocol, Action.CREATE))
                .isEqualTo(forProtocol(protocol, false, List.of(true, true, false, false, true, true)));
        assertThat(stored(protocol, Action.UPDATE))
                .isEqualTo(forProtocol(protocol, false, List.of(true, false, false, false, true, true)));
        assertThat(stored(protocol, Action.DELETE))
                .isEqualTo(forProtocol(protocol, false, List.of(true, false, false, false, true, true)));
    }

    @Test
    void eachSubscriberHearsOnlyOfTheirRows() {
        List<Client> callers = MatrixCallers.of(site);
        callers.get(2).accept("text/event-stream").get("/api/notes").expect(403);
        callers.get(3).accept("text/event-stream").get("/api/notes").expect(401);
        try (Events ann = new Events(callers.get(0), "/api/notes?select=id");
                Events bob = new Events(callers.get(1), "/api/notes?select=id");
                Events admin = new Events(callers.get(4), "/api/notes?select=id");
                Events service = new Events(callers.get(5), "/api/notes?select=id")) {
            for (String id : List.of("1", "2", "1")) {
                callers.get(5)
                        .patch("/api/notes/" + id, "{title: '" + UUID.randomUUID() + "'}")
                        .expect(200);
            }
            ann.expect("update", "{id: 1}").expect("update", "{id: 1}");
            bob.expect("update", "{id: 2}");
            Stream.of(admin, service)
                    .forEach(events -> events.expect("update", "{id: 1}").expect("update", "{id: 2}"));
        }
    }

    /** For each caller, whether their write changed the table. */
    private List<Boolean> stored(Protocol protocol, Action action) {
        return MatrixCallers.of(site).stream()
                .map(caller -> {
                    reset();
                    protocol.write(caller, action);
                    return !site.column(TITLES).equals(List.of("1a", "2b", "3c"));
                })
                .toList();
    }

    /** The admin routes refuse the first four callers outright. */
    private static <T> List<T> forProtocol(Protocol protocol, T refused, List<T> expected) {
        return IntStream.range(0, expected.size())
                .mapToObj(i -> protocol == Protocol.ADMIN && i < 4 ? refused : expected.get(i))
                .toList();
    }
}
