package dev.basil.production;

import static dev.basil.production.Fixtures.metric;
import static dev.basil.testing.Eventually.eventually;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.Events;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.net.URI;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class RealtimeTest extends OnBothDatabases {
    private static final String ENDED = "The sign-in has expired, ended or changed";

    @Override
    protected void prepare(TestSite site) {
        site.setting("limits", "{ subscribers: 100 }")
                .sql("""
                CREATE TABLE rooms (id integer PRIMARY KEY, name text);
                CREATE TABLE notes (id integer PRIMARY KEY, room_id integer REFERENCES rooms (id) ON DELETE CASCADE, text text);
                CREATE TABLE docs (id integer PRIMARY KEY, owner text, shared integer, remark text, pay integer);
                CREATE TABLE blobs (id integer PRIMARY KEY, text text);
                INSERT INTO rooms VALUES (1, 'hall'), (2, 'den'), (3, 'attic')""")
                .module("rooms.js", "export default api.resource(db.table('rooms'), { access: 'public' });")
                .module(
                        "blobs.js",
                        "export default api.resource(db.table('blobs'), { access: 'public', realtime: true });")
                .module("notes.js", """
                export const Notes = db.table("notes");
                export default api.resource(Notes, { access: "public", realtime: true });""")
                .module("docs.js", """
                const own = { owner: caller.id };
                export default api.resource(db.table("docs", {
                  policy: { read: op.or(own, { shared: 1 }) }, fields: { remark: { read: own }, pay: { read: ["hr"] } } }), { realtime: true });""")
                .module("tasks.js", """
                const Task = schema.define("Task", { id: schema.id({ format: "serial" }), done: schema.boolean(), big: schema.integer(),
                  cost: schema.decimal({ scale: 2 }), due: schema.datetime(), day: schema.date(), tags: schema.array(schema.string()), more: schema.object() });
                export const Tasks = schema.table(Task, db, "tasks", { softDelete: true });
                export default api.resource(Tasks, { access: "public", realtime: true });""")
                .module("lists.js", """
                export default api.resource(schema.table(schema.define("List", { id: schema.id() }), db, "lists"), { access: "public" });""")
                .module("items.js", """
                const Item = schema.define("Item", { id: schema.id(), list_id: schema.ref("lists", { onDelete: "cascade" }) });
                export default api.resource(schema.table(Item, db, "items"), { access: "public", realtime: true });""")
                .module("undo.js", """
                import { Notes } from "./notes.js";
                import { Tasks } from "./tasks.js";
                const failing = (id) => db.transaction(() => { Notes.insert({ id }); throw api.conflict("No"); });
                export const post = api.public(() => failing(20));
                export const put = api.public(() => db.transaction(() => { try { failing(21); } catch {} return Notes.insert({ id: 22 }); }));
                export const patch = api.public((req) => Tasks.restore(req.params.id));""");
    }

    @Test
    void aSubscriberHearsOfTheRowsThatMatchItsFilters() {
        try (Events hall = new Events(http, "/api/notes?room_id=eq.1&select=id,text");
                Events one = new Events(http, "/api/notes/2?select=rooms(name)");
                Events rest = new Events(http, "/rest/v1/notes?select=id&text=like.b*")) {
            http.post("/api/notes", "[{id: 1, room_id: 1, text: 'a\\nb'}, {id: 2, room_id: 2, text: 'b'}]")
                    .expect(201);
            http.patch("/api/notes/2", "{room_id: 1}").expect(200);
            http.patch("/api/notes/1", "{room_id: 2}").expect(200);
            http.delete("/api/notes/2").expect(204);

            hall.expect("insert", "{id: 1, text: 'a\\nb'}")
                    .expect("update", "{id: 2, text: 'b'}")
                    .expect("leave", "{id: 1, text: 'a\\nb'}")
                    .expect("delete", "{id: 2, text: 'b'}");
            one.expect("insert", "{rooms: {name: 'den'}}")
                    .expect("update", "{rooms: {name: 'hall'}}")
                    .expect("delete", "{rooms: {name: 'hall'}}");
            rest.expect("insert", "{id: 2}").expect("update", "{id: 2}").expect("delete", "{id: 2}");
        }
    }

    @Test
    void nestedWritesUpsertsAndWritesByFilterAreHeard() {
        try (Events attic = new Events(http, "/api/notes?room_id=eq.3&select=id,text")) {
            http.patch("/api/rooms/3", "{notes: [{id: 10, text: 'a'}]}").expect(200);
            http.prefer("resolution=merge-duplicates")
                    .post("/rest/v1/notes", "{id: 10, room_id: 3, text: 'b'}")
                    .expect(200);
            http.patch("/rest/v1/notes?room_id=eq.3", "{text: 'c'}").expect(204);
            http.delete("/rest/v1/notes?room_id=eq.3").expect(204);
            attic.expect("insert", "{id: 10, text: 'a'}")
                    .expect("update", "{id: 10, text: 'b'}")
                    .expect("update", "{id: 10, text: 'c'}")
                    .expect("delete", "{id: 10, text: 'c'}");
        }
    }

    @Test
    void eachSubscriberIsBoundByTheirOwnRowAndFieldRules() {
        Client service = site.with(Json.object().put("role", "service_role"));
        try (Events ann = new Events(site.as("ann"), "/api/docs");
                Events bob = new Events(site.as("bob", "hr"), "/api/docs");
                Events all = new Events(service, "/api/docs")) {
            service.post("/api/docs", "{id: 1, owner: 'ann', shared: 0, remark: 'r', pay: 5}")
                    .expect(201);
            service.patch("/api/docs/1", "{shared: 1}").expect(200);
            service.patch("/api/docs/1", "{shared: 0, pay: 6}").expect(200);

            ann.expect("insert", "{id: 1, owner: 'ann', shared: 0, remark: 'r'}");
            all.expect("insert", "{id: 1, owner: 'ann', shared: 0, remark: 'r', pay: 5}");
            bob.expect("update", "{id: 1, owner: 'ann', shared: 1, remark: null, pay: 5}")
                    .expect("leave", "{id: 1, owner: 'ann', shared: 1, remark: null, pay: 5}");
        }
    }

    @Test
    void aSubscriptionIsRefusedAsAReadWouldBe() {
        Client asking = http.accept("text/event-stream");
        asking.get("/api/docs").expect(401);
        asking.get("/api/notes?nothing=eq.1").expect(400);
        asking.get("/api/notes?id=eq.one").expect(400);
        asking.get("/api/notes?select=id.sum()").expectError(400, "A subscription cannot select aggregates");
        asking.get("/api/rooms").expect(406);
        site.as("ann").accept("text/event-stream").get("/api/docs?pay=gt.1").expect(400);
    }

    @Test
    void anEventHasTheValuesOfAReadAndASoftDeleteIsADelete() {
        try (Events tasks = new Events(http, "/api/tasks?done=is.true&cost=gt.9&due=gt.2020-01-01");
                Events ids = new Events(http, "/api/tasks?select=id")) {
            http.post(
                            "/api/tasks",
                            "{done: true, big: 9007199254740993, cost: 10.25, due: '2030-01-02T03:04:05.678Z', day: '2030-01-02', tags: ['é😀'], more: {a: [1, null]}}")
                    .expect(201);
            tasks.expect("insert", http.get("/api/tasks/1").text());
            http.delete("/api/tasks/1").expect(204);
            http.patch("/api/undo/1", "{}").expect(200);
            ids.expect("insert", "{id: 1}").expect("delete", "{id: 1}").expect("insert", "{id: 1}");
        }
    }

    @Test
    void aCascadeIsHeard() {
        String list = http.post("/api/lists", "{items: [{}]}")
                .expect(201)
                .json()
                .path("id")
                .asText();
        try (Events items = new Events(http, "/api/items?select=list_id")) {
            http.delete("/api/lists/" + list).expect(204);
            items.expect("delete", "{list_id: '" + list + "'}");
        }
    }

    @Test
    void nothingIsHeardOfWhatIsRolledBack() {
        try (Events notes = new Events(http, "/api/notes?select=id&id=gte.20")) {
            http.post("/api/undo", "{}").expect(409);
            http.put("/api/undo", "{}").expect(200);
            notes.expect("insert", "{id: 22}");
        }
    }

    @Test
    void aLogoutEndsTheSubscription() {
        Client ann = Fixtures.registered(http, "ann@example.com");
        try (Events docs = new Events(ann, "/api/docs")) {
            ann.post("/api/auth/logout", "{}").expect(204);
            docs.expectReset(ENDED);
        }
    }

    @Test
    void aSubscriberThatHasGoneGivesUpItsPlace() {
        Client admin = site.as("root", "admin");
        site.basil().reload();
        new Events(http, "/api/notes").close();
        http.post("/api/notes", "{id: 0}").expect(201);
        eventually(() -> {
            http.patch("/api/notes/0", "{text: 'anybody?'}").expect(200);
            assertThat(metric(admin, "basil_realtime_subscribers")).isZero();
        });
    }

    @Test
    void aConsumerThatStopsReadingIsDroppedAndTheOthersGetEveryLargeRow() throws IOException {
        String text = "é" + "x".repeat(500_000);
        Client admin = site.as("root", "admin");
        site.basil().reload();
        try (Socket slow = new Socket();
                Events quick = new Events(http, "/api/blobs")) {
            slow.setReceiveBufferSize(1024);
            slow.connect(
                    new InetSocketAddress("127.0.0.1", URI.create(site.url()).getPort()));
            slow.getOutputStream()
                    .write("GET /api/blobs HTTP/1.1\r\nHost: test\r\nAccept: text/event-stream\r\n\r\n"
                            .getBytes(UTF_8));
            eventually(() ->
                    assertThat(metric(admin, "basil_realtime_subscribers")).isEqualTo(2));
            AtomicInteger ids = new AtomicInteger();
            eventually(() -> {
                String row = "{id: %d, text: '%s'}".formatted(ids.incrementAndGet(), text);
                http.post("/rest/v1/blobs", row).expect(201);
                quick.expect("insert", row);
                assertThat(metric(admin, "basil_realtime_subscribers")).isEqualTo(1);
            });
        }
    }
}
