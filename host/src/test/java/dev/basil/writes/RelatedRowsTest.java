package dev.basil.writes;

import static dev.basil.writes.Fixtures.evaluate;
import static dev.basil.writes.Fixtures.expectCode;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of the rows around one that is deleted, linked or misnamed. */
class RelatedRowsTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.sql("""
                CREATE TABLE people (id integer PRIMARY KEY);
                CREATE TABLE clubs (id integer PRIMARY KEY);
                CREATE TABLE members (person_id integer REFERENCES people (id), club_id integer REFERENCES clubs (id), open integer, PRIMARY KEY (person_id, club_id));
                INSERT INTO people VALUES (1); INSERT INTO clubs VALUES (1), (2); INSERT INTO members VALUES (1, 1, 1), (1, 2, 0)""").module("_tables.js", """
                const table = (name, fields, options) =>
                  schema.table(schema.define(name, { id: schema.id({ format: "serial" }), ...fields }), db, name, options);
                const cascade = { onDelete: "cascade" };
                export const Sites = table("sites", {});
                export const Houses = table("houses", { site_id: schema.ref("sites", cascade) });
                export const Rooms = table("rooms", { house_id: schema.ref("houses", cascade), name: schema.string({ unique: true }), size: schema.integer(),
                  warm: schema.boolean(), secret: schema.string({ read: false }) }, { softDelete: true, audit: true });
                export const Lamps = table("lamps", { room_id: schema.ref("rooms", cascade), twin_id: schema.ref("lamps", cascade) }, { softDelete: true, audit: true });
                export const Dust = table("dust", { room_id: schema.ref("rooms", cascade) });
                export const Guests = table("guests", { room_id: schema.ref("rooms", { onDelete: "set null" }) }, { audit: true, policy: { read: true } });
                export const Leases = table("leases", { room_id: schema.ref("rooms") });
                export const People = db.table("people"), Clubs = db.table("clubs"), Members = db.table("members");""");
        for (String table : List.of("Sites", "Rooms", "Lamps", "People", "Clubs")) {
            Fixtures.serve(site, table.toLowerCase(Locale.ROOT), table, "access: 'public'");
        }
        Fixtures.serve(site, "members", "Members", "access: 'auth', scope: () => ({ open: 1 })");
        Fixtures.serveScripts(site, "Rooms, Lamps");
    }

    @BeforeEach
    void fill() {
        site.sql("""
                DELETE FROM leases; DELETE FROM guests; DELETE FROM dust; DELETE FROM lamps; DELETE FROM rooms;
                DELETE FROM houses; DELETE FROM sites; DELETE FROM _basil_audit;
                INSERT INTO sites (id) VALUES (1); INSERT INTO houses (id, site_id) VALUES (1, 1);
                INSERT INTO rooms (id, house_id, name) VALUES (1, 1, 'hall');
                INSERT INTO lamps (id, room_id) VALUES (1, 1); INSERT INTO lamps (id, room_id, deleted_at) VALUES (2, 1, '2001-01-01T00:00:00+00:00');
                INSERT INTO dust (id, room_id) VALUES (1, 1); INSERT INTO guests (id, room_id) VALUES (1, 1)""");
    }

    @Test
    void aSoftDeleteDoesOnlyWhatARestoreCanUndo() {
        site.as("ann").delete("/api/rooms/1").expect(204);
        http.get("/api/lamps").expect(200, "[]");
        assertThat(site.column("SELECT id FROM lamps")).hasSize(2);
        assertThat(site.column("SELECT id FROM dust UNION ALL SELECT id FROM guests WHERE room_id = 1"))
                .hasSize(2);
        expectAudit("ann delete lamps 1", "ann delete rooms 1");
    }

    @Test
    void aRestoreBringsBackOnlyTheChildrenThatWentWithTheRow() {
        http.delete("/api/rooms/1").expect(204);
        evaluate(http, "Lamps.restore(1)").expectFaults(409, "room_id REFERENCE");
        evaluate(http, "Rooms.restore(1)").expect(200);
        http.get("/api/lamps?select=id").expect(200, "[{id: 1}]");
    }

    @Test
    void aCascadeThroughPlainTablesIsAudited() {
        site.as("ann").delete("/api/sites/1").expect(204);
        assertThat(site.column("SELECT id FROM rooms UNION ALL SELECT id FROM lamps"))
                .isEmpty();
        expectAudit("ann delete lamps 1", "ann delete lamps 2", "ann delete rooms 1", "ann update guests 1");
    }

    @Test
    void rowsThatReferToEachOtherAreEachDeletedOnce() {
        site.sql("INSERT INTO lamps (id, twin_id) VALUES (3, 1); UPDATE lamps SET twin_id = 3 WHERE id = 1");
        evaluate(site.as("ann"), "Lamps.purge(1)").expect(200, "{affected: 1}");
        expectAudit("ann delete lamps 1", "ann delete lamps 3");
    }

    @Test
    void restrictHoldsAgainstASoftDelete() {
        site.sql("INSERT INTO leases (id, room_id) VALUES (1, 1)");
        String message = "A row of \"rooms\" cannot be deleted, because other rows refer to it";
        http.delete("/api/rooms/1").expectError(409, message);
        Answer purge = evaluate(http, "Rooms.purge(1)").expect(409);
        if (backend == Backend.SQLITE) {
            purge.expectError(409, message);
        }
        http.get("/api/lamps?select=id").expect(200, "[{id: 1}]");
    }

    @Test
    void noRowCanComeToReferToADeletedOne() {
        http.post("/api/lamps", "{id: 3}").expect(201);
        http.delete("/api/rooms/1").expect(204);
        http.post("/api/lamps", "[{id: 4}, {id: 5, room_id: 1}]").expectFaults(409, "[1].room_id REFERENCE");
        http.patch("/api/lamps/3", "{room_id: 1}").expectFaults(409, "room_id REFERENCE");
    }

    @Test
    void aClashWithADeletedRowSaysSo() {
        String hint = "'A softly deleted row holds this value. Restore or purge that row.'";
        http.post("/rest/v1/rooms", "{id: 2, name: 'hall'}").expect(409).expectAt("/hint", "null");
        http.delete("/api/rooms/1").expect(204);
        http.post("/rest/v1/rooms", "{id: 2, name: 'hall'}").expect(409).expectAt("/hint", hint);
        http.put("/rest/v1/rooms?id=eq.1", "{id: 1}").expect(409).expectAt("/hint", hint);
    }

    @Test
    void aJunctionThatIsAResourceKeepsItsGateAndScope() {
        http.get("/api/people/1?select=clubs(id)").expect(401);
        http.get("/api/people/1/clubs").expect(401);
        site.as("ann").get("/api/people/1?select=clubs(id)").expect(200, "{clubs: [{id: 1}]}");
        site.as("ann").get("/api/people/1/clubs").expect(200, "[{id: 1}]");
    }

    @Test
    void anUnknownKeyIsAnsweredWithANameThatTheCallerCanSee() {
        http.post("/api/rooms", "{nme: 'den'}").expect(400).expectAt("/error/hint", "'Did you mean \"name\"?'");
        http.post("/rest/v1/rooms", "{lamp: []}").expect(400).expectAt("/hint", "'Did you mean \"lamps\"?'");
        http.post("/rest/v1/rooms", "{secrt: 'a'}").expect(400).expectAt("/hint", "null");
    }

    @ParameterizedTest
    @ValueSource(strings = {"guests", "ghosts"})
    void aTableThatIsNoResourceIsAnsweredLikeOneThatIsNotThere(String table) {
        http.get("/rest/v1/rooms?select=" + table + "(id)")
                .expect(400)
                .expectAt(
                        "/hint",
                        "'A related table can be embedded only if a foreign key joins the two, and it is a resource.'");
        http.post("/rest/v1/rooms", "{" + table + ": []}")
                .expect(400)
                .expectAt("/hint", "'A related table can be written here only if it is a resource.'");
    }

    @Test
    void aFilterWithoutAnOperatorIsOfferedEq() {
        http.get("/api/rooms?name=sent").expect(400).expectAt("/error/hint", "\"Perhaps you meant 'eq.sent'.\"");
    }

    @Test
    void thePostgrestApiTakesNumbersAndBooleansInQuotes() {
        http.prefer("return=representation")
                .patch("/rest/v1/rooms?select=size,warm", "{size: '5', warm: 'true'}")
                .expect(200, "[{size: 5, warm: true}]");
        expectCode(http.patch("/rest/v1/rooms", "{size: ''}"), 400, "22P02");
        http.patch("/api/rooms/1", "{size: '5'}").expectFaults(400, "size TYPE");
    }

    private void expectAudit(String... entries) {
        assertThat(site.column(
                        "SELECT user_id || ' ' || action || ' ' || table_name || ' ' || row_id FROM _basil_audit"))
                .containsExactlyInAnyOrder(entries);
    }
}
