package dev.basil.writes;

import static dev.basil.writes.Fixtures.evaluate;
import static dev.basil.writes.Fixtures.expectCode;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.Test;

class TableOptionsTest extends OnBoards {
    @Test
    void aSoftlyDeletedRowIsKeptAndHiddenFromEveryRead() {
        http.delete("/api/cards/1").expect(204);
        assertThat(site.column("SELECT id FROM cards WHERE deleted_at IS NOT NULL"))
                .containsExactly("1");
        http.get("/api/cards/1").expect(404);
        http.prefer("count=exact")
                .get("/rest/v1/cards?select=id")
                .expect(200, "[{id: 2}]")
                .expectHeader("Content-Range", "0-0/1");
        http.get("/api/cards?select=points.sum()").expect(200, "[{sum: 20}]");
        http.get("/api/boards/1?select=cards(id)").expect(200, "{cards: [{id: 2}]}");
        http.get("/api/boards/1/cards?select=id").expect(200, "[{id: 2}]");
        site.sql("INSERT INTO checks (id, card_id) VALUES (2, 1)");
        http.get("/api/checks?select=cards(id)").expect(200, "[{cards: null}, {cards: null}]");
        evaluate(
                        http,
                        "[Cards.find(1), Cards.count(), Cards.exists({id: 1}), Cards.sum('points'), Boards.count(op.exists('cards', {id: 1}))]")
                .expect(200, "[null, 1, false, 20, 0]");
    }

    @Test
    void aSoftlyDeletedRowIsHiddenFromEveryWrite() {
        http.prefer("return=representation")
                .delete("/rest/v1/cards?id=eq.1&select=id")
                .expect(200, "[{id: 1}]");
        http.patch("/api/cards/1", "{points: 1}").expect(404);
        http.delete("/api/cards/1").expect(404);
        http.patch("/rest/v1/cards", "{points: 2}").expectHeader("Content-Range", "0-0/*");
        http.put("/rest/v1/cards?id=eq.1", "{id: 1, points: 3}").expect(409);
        http.patch("/api/boards/1", "{cards: [{id: 1, points: 4}]}").expect(409);
        evaluate(http, "[Cards.update(1, {points: 5}), Cards.delete(1)]").expect(200, "[null, {affected: 0}]");
        http.patch("/api/cards/2", "{deleted_at: '2026-01-01T00:00:00Z'}")
                .expectFaults(400, "deleted_at UNKNOWN_FIELD");
        assertThat(site.column("SELECT points FROM cards ORDER BY id")).containsExactly("10", "2");
    }

    @Test
    void aScriptListsRestoresAndPurges() {
        http.patch("/api/boards/1", "{cards: {_write_mode: 'replace', data: [{id: 2}]}}")
                .expect(200);
        evaluate(http, "[Cards.withDeleted().count(), Cards.onlyDeleted().all({select: 'id'})]")
                .expect(200, "[2, [{id: 1}]]");
        evaluate(http, "[Cards.restore(1), Cards.restore(2), Cards.count()]")
                .expect(200, "[{id: 1, board_id: 1, points: 10}, null, 2]");
        evaluate(http, "[Cards.delete(1), Cards.purge(1), Cards.purge(2), Cards.purge(3)].map((it) => it.affected)")
                .expect(200, "[1, 1, 1, 0]");
        assertThat(site.column("SELECT id FROM cards UNION ALL SELECT id FROM checks"))
                .isEmpty();
    }

    @Test
    void onDeleteRestrictsCascadesOrSetsNull() {
        http.delete("/api/boards/1").expect(409);
        expectCode(http.delete("/rest/v1/boards?id=eq.1"), 409, "23503");
        http.delete("/api/boards/2").expect(204);
        assertThat(site.column("SELECT id FROM pins")).isEmpty();
        assertThat(site.column("SELECT id FROM mentions WHERE board_id IS NULL"))
                .containsExactly("1");
    }

    @Test
    void anInsertSetsBothTimestampsAndAClientSetsNeither() {
        Instant before = Instant.now().truncatedTo(ChronoUnit.MILLIS);
        JsonNode stay = http.post("/api/stays", "{id: 1}").expect(201).json();
        assertThat(OffsetDateTime.parse(stay.path("created_at").asText()).toInstant())
                .isAfterOrEqualTo(before);
        assertThat(stay.path("updated_at")).isEqualTo(stay.path("created_at"));
        http.post("/api/stays", "{created_at: '2001-01-01T00:00:00Z'}").expectFaults(400, "created_at READ_ONLY");
        http.patch("/api/stays/1", "{updated_at: '2001-01-01T00:00:00Z'}").expectFaults(400, "updated_at READ_ONLY");
        http.put("/api/stays/1", stay.toString()).expect(200);
    }

    @Test
    void everyKindOfChangeMovesOnlyTheTimeOfUpdate() {
        site.sql(
                "INSERT INTO stays (id, board_id, created_at, updated_at) SELECT column1, 1, '2001-01-01T00:00:00+00:00', '2001-01-01T00:00:00+00:00' FROM (VALUES (1), (2), (3), (4), (5), (6)) v");
        http.patch("/api/stays/1", "{price: 1}").expect(200);
        http.put("/api/stays/2", "{price: 1}").expect(200);
        http.prefer("resolution=merge-duplicates")
                .post("/rest/v1/stays", "{id: 3, price: 1}")
                .expect(200);
        http.patch("/api/boards/1", "{stays: [{id: 4, price: 1}]}").expect(200);
        evaluate(http, "Stays.update(5, {price: 1})").expect(200);
        http.get("/api/stays?select=id&updated_at=lt.2002-01-01").expect(200, "[{id: 6}]");
        http.get("/api/stays?select=id&created_at=gt.2002-01-01").expect(200, "[]");
    }

    @Test
    void aTimeZoneHoldsForNestedRowsToo() {
        http.prefer("timezone=Asia/Tokyo")
                .patch("/api/boards/1", "{stays: {_write_mode: 'append', data: [{arrives: '2026-03-01T12:00'}]}}")
                .expect(200);
        http.get("/api/stays?select=arrives").expect(200, "[{arrives: '2026-03-01T03:00:00+00:00'}]");
    }

    @Test
    void eachBrokenRuleIsNamedWithItsRow() {
        http.post("/api/stays", "{starts: '2026-05-02', ends: '2026-05-01'}")
                .expectError(400, "A stay ends after it starts");
        http.post("/api/stays", "[{price: 20}, {starts: '2026-05-02', ends: '2026-05-02', price: 100}]")
                .expectFaults(400, "[1].ends RULE", "[1].price RULE");
        http.patch("/api/boards/1", "{stays: [{price: 9}, {price: 101}]}").expectFaults(400, "stays[1].price RULE");
        evaluate(http, "Stays.insert({price: 99.999})").expectFaults(400, "price RULE");
        expectCode(http.post("/rest/v1/stays", "{price: 100}"), 400, "23514");
        assertThat(site.column("SELECT id FROM stays")).isEmpty();
    }

    @Test
    void aRuleJudgesAChangeTogetherWithTheStoredRow() {
        http.post("/api/stays", "[{id: 1, starts: '2026-05-01'}, {id: 2, starts: '2026-06-01'}]")
                .expect(201);
        http.patch("/api/stays?id=gt.0", "{ends: '2026-05-15'}").expectFaults(400, "ends RULE");
        evaluate(http, "Stays.upsert({id: 2, ends: '2026-05-15'})").expectFaults(400, "ends RULE");
        assertThat(site.column("SELECT id FROM stays WHERE ends IS NOT NULL")).isEmpty();
        http.patch("/api/stays/1", "{ends: '2026-05-15'}").expect(200);
    }

    @Test
    void beforeWriteFillsInFieldsAndWhatItGivesIsValidated() {
        http.post("/api/notes", "{id: 1, title: 'Hello'}").expect(201).expectAt("/slug", "'hello'");
        http.patch("/api/notes/1", "{title: 'Bye'}").expect(200).expectAt("/slug", "'bye'");
        http.patch("/api/notes/1", "{board_id: 1}").expect(200).expectAt("/slug", "'bye'");
        http.post("/api/notes", "{title: 'Far too long for a slug'}").expectFaults(400, "slug MAX_LENGTH");
        http.post("/api/notes", "{slug: 'a'}").expectFaults(400, "title REQUIRED");
        http.post("/api/notes", "{title: 'a', colour: 'red'}").expectFaults(400, "colour UNKNOWN_FIELD");
    }

    @Test
    void beforeWriteCanRefuseADelete() {
        http.post("/api/notes", "[{title: 'Go'}, {title: 'Keep'}]").expect(201);
        http.delete("/api/notes?id=gt.0").expectError(409, "This note stays");
        assertThat(site.column("SELECT id FROM notes")).hasSize(2);
    }

    @Test
    void hooksAreToldOfEachChangeOnceInEveryProtocol() {
        Client ann = site.as("ann");
        ann.post("/api/notes", "{id: 1, title: 'A'}").expect(201);
        ann.prefer("resolution=merge-duplicates")
                .post("/rest/v1/notes", "[{id: 1, title: 'B'}, {id: 2, title: 'C'}]")
                .expect(201);
        http.patch("/api/boards/1", "{notes: [{id: 3, title: 'D'}]}").expect(200);
        evaluate(ann, "Notes.delete(2)").expect(200);
        assertThat(events())
                .containsExactly(
                        "write create ann undefined A",
                        "commit create A",
                        "write update ann A B",
                        "write create ann undefined C",
                        "commit update B",
                        "commit create C",
                        "write create undefined undefined D",
                        "commit create D",
                        "write delete ann C C",
                        "commit delete C");
    }

    @Test
    void aRollbackLeavesNoRowEventOrAuditEntry() {
        http.post("/api/notes", "[{title: 'A'}, {title: 'Late'}]").expectError(403, "Too late");
        http.prefer("tx=rollback").post("/rest/v1/notes", "{title: 'B'}").expect(201);
        http.prefer("tx=rollback")
                .header("Idempotency-Key", "k")
                .post("/rest/v1/notes", "{title: 'B'}")
                .expect(201);
        http.patch("/api/boards/1", "{notes: [{title: 'C'}], stays: [{price: 100}]}")
                .expect(400);
        evaluate(http, "db.transaction(() => { Notes.insert({title: 'D'}); throw api.conflict('No'); })")
                .expect(409);
        assertThat(
                        site.column(
                                "SELECT title FROM notes UNION ALL SELECT text FROM events UNION ALL SELECT action FROM _basil_audit"))
                .isEmpty();
    }

    @Test
    void afterCommitWaitsForTheOuterTransactionAndSkipsAnUndoneSavepoint() {
        evaluate(http, """
                db.transaction(() => {
                  Notes.insert({title: 'A'});
                  try { db.transaction(() => { Notes.insert({title: 'B'}); throw new Error(); }); } catch {}
                  Notes.insert({title: 'C'});
                })""").expect(204);
        assertThat(events())
                .containsExactly(
                        "write create undefined undefined A",
                        "write create undefined undefined C",
                        "commit create A",
                        "commit create C");
    }

    @Test
    void aFailureAfterTheCommitIsLoggedAndStopsNothing() {
        try (CapturedLog log = new CapturedLog()) {
            http.post("/api/notes", "[{title: 'Boom'}, {title: 'A'}]").expect(201);
            assertThat(log.events()).anyMatch(event -> event.contains("The bell is broken"));
        }
        assertThat(events()).endsWith("commit create A");
    }

    @Test
    void afterLoadSeesReadsEmbedsAndWhatAWriteGivesBack() {
        Client ann = site.as("ann");
        String note = "{title: 'A', reader: 'ann'}";
        ann.post("/api/notes?select=title", "{id: 1, board_id: 1, title: 'A'}").expect(201, note);
        ann.get("/rest/v1/notes?select=title").expect(200, "[" + note + "]");
        ann.get("/api/boards/1?select=notes(title)").expect(200, "{notes: [" + note + "]}");
        evaluate(ann, "Notes.find(1, {select: 'title'})").expect(200, note);
        ann.header("If-Match", ann.get("/api/notes/1").header("ETag"))
                .patch("/api/notes/1", "{title: 'B'}")
                .expect(200);
    }

    @Test
    void theAuditTrailSaysWhoChangedWhichFieldsFromWhatToWhat() {
        Client ann = site.as("ann");
        ann.post("/api/cards", "{id: 3, points: 1}").expect(201);
        site.as("ben", "editor")
                .patch("/rest/v1/cards?id=eq.3", "{points: 2, board_id: null}")
                .expect(204);
        ann.patch("/api/cards/3", "{points: 2}").expect(200);
        evaluate(http, "Cards.purge(3)").expect(200);
        site.as("root", "admin")
                .get(
                        "/api/_admin/audit?select=action,user_id,role,changes&table_name=eq.cards&row_id=eq.3&at=gt.2020-01-01&order=id")
                .expect(200, """
                [{action: 'create', user_id: 'ann', role: 'user', changes: {id: {from: null, to: 3}, points: {from: null, to: 1}}},
                 {action: 'update', user_id: 'ben', role: 'editor', changes: {points: {from: 1, to: 2}}},
                 {action: 'delete', user_id: null, role: 'anon', changes: {id: {from: 3, to: null}, points: {from: 2, to: null}}}]""");
    }

    @Test
    void onlyAnAdminReadsTheAuditTrailAndNobodyWritesIt() {
        evaluate(http, "[Cards.delete(1), Cards.restore(1)]").expect(200);
        Client admin = site.as("root", "admin");
        admin.get("/api/_admin/audit?select=action&order=id").expect(200, "[{action: 'delete'}, {action: 'restore'}]");
        http.get("/api/_admin/audit").expect(401);
        site.as("ann").get("/api/_admin/audit").expect(403);
        admin.delete("/api/_admin/audit?action=eq.delete").expect(405);
        admin.get("/rest/v1/_basil_audit").expect(404);
    }

    private List<String> events() {
        return site.column("SELECT text FROM events ORDER BY id");
    }
}
