package dev.basil.access;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HistoryTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.file("sites/api/notes.js", """
        import { api, caller, db, op, schema } from "basil";
        const Note = schema.define("Note", {
          id: schema.id(),
          owner: schema.string(),
          shared: schema.boolean(),
          text: schema.string(),
          remark: schema.string({ read: { owner: caller.id } }),
          cost: schema.integer({ read: ["finance"] }),
          changed: schema.datetime({ auto: "update" }),
        });
        export const Notes = schema.table(Note, db, "notes", {
          history: true,
          policy: { ...schema.ownedBy("owner"), read: op.or({ owner: caller.id }, { shared: true }) },
        });
        export default api.resource(Notes);
        """);
        site.setting("graphql", "true");
        site.file("sites/api/last.js", """
        import { Notes } from "./notes.js";
        export const get = (req) => ({ entries: Notes.history(req.query.id, { limit: 1 }) });
        """);
        site.module("stops.js", """
        const Stop = schema.define("Stop", { town: schema.string(), street: schema.string(), note: schema.string() });
        export default api.resource(schema.table(Stop, db, "stops", { key: ["town", "street"], history: true }));
        """);
        site.module(
                "audited.js",
                "export default api.resource(schema.table(schema.define('A', { id: schema.id() }), db, 'audited', { audit: true }));");
    }

    @Test
    void aCallerSeesTheChangesToTheFieldsThatTheyCanRead() {
        Client ann = site.as("ann");
        ann.post("/api/notes", "{id: 'n', shared: true, text: 'one', cost: 5}").expect(201);
        for (String change : List.of("{text: 'two', cost: 6}", "{remark: 'private'}", "{cost: 7}")) {
            ann.patch("/api/notes/n", change).expect(200);
        }
        assertThat(history(ann, "n")).containsExactly("update remark", "update text", "create id owner shared text");
        assertThat(history(site.as("bob"), "n")).containsExactly("update text", "create id owner shared text");
        assertThat(history(site.as("cy", "finance"), "n"))
                .containsExactly("update cost", "update text cost", "create id owner shared text cost");
        site.as("bob")
                .get("/api/last?id=n")
                .expectAt("/entries/0/changes/text", "{from: 'one', to: 'two'}")
                .expectAt("/entries/0/user_id", "'ann'");
    }

    @Test
    void aRowThatCannotBeReadHasNoHistory() {
        site.as("ann").post("/api/notes", "{id: 'own'}").expect(201);
        site.as("bob").get("/api/notes/own/_history").expect(404);
        site.as("bob").get("/api/last?id=own").expect(200, "{entries: null}");
        http.get("/api/notes/own/_history").expect(401);
        site.as("ann").post("/api/audited", "{id: 'a'}").expect(201);
        site.as("ann").get("/api/audited/a/_history").expect(404);
    }

    @Test
    void takingTheIdOfADeletedRowRevealsNothingOfIt() {
        site.as("ann").post("/api/notes", "{id: 'again', text: 'secret'}").expect(201);
        site.as("ann").delete("/api/notes/again").expect(204);
        site.as("bob").post("/api/notes", "{id: 'again'}").expect(201);
        assertThat(history(site.as("bob"), "again")).containsExactly("create id owner");
    }

    @Test
    void keysThatDifferOnlyInWhereACommaIsHaveTheirOwnIdsAndHistories() {
        Client ann = site.as("ann");
        ann.post("/api/stops", "{town: 'a,b', street: 'c', note: 'first'}").expect(201);
        ann.post("/api/stops", "{town: 'a', street: 'b,c', note: 'second'}").expect(201);
        ann.patch("/api/stops/%22a,b%22,c", "{note: 'changed'}").expect(200);

        ann.get("/api/stops/%22a,b%22,c/_history").expectAt("/1/changes/note/to", "'first'");
        ann.get("/api/stops/a,%22b,c%22/_history").expectAt("/0/changes/note/to", "'second'");
        ann.get("/api/stops/a,b,c").expectErrorWith(400, "needs a value for town and street");
    }

    @Test
    void graphqlServesItToo() {
        site.as("ann").post("/api/notes", "{id: 'g', text: 'one', cost: 5}").expect(201);
        String query = "{query: '{ notesHistory(id: \"g\", limit: 1) }'}";
        JsonNode changes =
                site.as("ann").post("/graphql", query).expect(200).json().at("/data/notesHistory/0/changes");
        assertThat(Json.keys(changes)).containsExactly("id", "owner", "text", "changed");
        site.as("bob").post("/graphql", query).expect(200, "{data: {notesHistory: null}}");
    }

    @Test
    void itComesInPages() {
        Client ann = site.as("ann");
        ann.post("/api/notes", "{id: 'long'}").expect(201);
        IntStream.rangeClosed(1, 3)
                .forEach(i -> ann.patch("/api/notes/long", "{text: '%d'}".formatted(i))
                        .expect(200));
        Answer page = ann.get("/api/notes/long/_history?limit=2&offset=1")
                .expectHeader("Content-Range", "1-2/*")
                .expectAt("/1/changes/text", "{from: null, to: '1'}");
        assertThat(page.header("Link")).contains("offset=3");
        ann.get("/api/notes/long/_history?changes->cost=eq.1").expectErrorWith(400, "takes only limit and offset");
    }

    private static List<String> history(Client client, String id) {
        return client.get("/api/notes/" + id + "/_history")
                .expect(200)
                .json()
                .valueStream()
                .map(entry -> entry.path("action").asText()
                        + Json.keys(entry.path("changes")).stream()
                                .filter(name -> !name.equals("changed"))
                                .map(name -> " " + name)
                                .collect(joining()))
                .toList();
    }
}
