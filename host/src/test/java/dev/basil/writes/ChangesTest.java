package dev.basil.writes;

import static dev.basil.writes.Fixtures.expectCode;
import static dev.basil.writes.Fixtures.many;
import static dev.basil.writes.Fixtures.sendText;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import java.util.List;
import org.junit.jupiter.api.Test;

class ChangesTest extends OnPantry {
    @Test
    void patchChangesTheRowsThatTheFiltersChoose() {
        http.patch(JARS + "?shelf_id=eq.1", "{grams: 1}").expect(204).expectHeader("Content-Range", "0-1/*");
        http.patch(JARS + "?id=eq.9", "{grams: 2}").expect(204).expectHeader("Content-Range", "*/*");
        expectJars("salt 1", "sage 1", "rice 900");
    }

    @Test
    void patchShowsRowsThatNoLongerMatchWithTheirNewEmbeds() {
        shown.patch(JARS + "?shelf_id=eq.1&select=name,shelves(name)&order=name", "{shelf_id: 2}")
                .expect(200, "[{name: 'sage', shelves: {name: 'low'}}, {name: 'salt', shelves: {name: 'low'}}]");
        shown.patch(JARS + "?id=eq.9", "{grams: 1}").expect(200, "[]");
    }

    @Test
    void aFilterOnAnEmbedNarrowsTheEmbedAlone() {
        shown.patch("/rest/v1/shelves?id=eq.1&select=name,jars(name)&jars.grams=lt.100", "{name: 'high'}")
                .expect(200, "[{name: 'high', jars: [{name: 'sage'}]}]");
    }

    @Test
    void patchTakesAFormAndColumns() {
        sendText(http, "PATCH", JARS + "?id=eq.1", "application/x-www-form-urlencoded", "grams=7")
                .expect(204);
        http.patch(JARS + "?id=eq.2&columns=grams", "{grams: 8, name: 'ignored', other: 1}")
                .expect(204);
        expectJars("salt 7", "sage 8", "rice 900");
    }

    @Test
    void anEmptyPatchChangesNothing() {
        http.patch(JARS, "{}").expect(204).expectHeader("Content-Range", "*/*");
        shown.patch(JARS, "[]").expect(200, "[]");
        expectCode(sendText(http, "PATCH", JARS, "application/json", ""), 400, "PGRST102");
        expectJarsUnchanged();
    }

    @Test
    void withoutAFilterEveryRowIsReached() {
        http.patch(JARS, "{grams: 0}").expect(204);
        expectJars("salt 0", "sage 0", "rice 0");
        http.delete(JARS).expect(204);
        expectJars();
    }

    @Test
    void aLimitNeverLetsEveryRowThrough() {
        http.patch(JARS + "?order=id.desc&limit=1", "{grams: 0}").expect(204);
        http.delete(JARS + "?order=id&limit=1").expect(204);
        http.delete(JARS + "?order=id&limit=0").expect(204);
        http.delete("/rest/v1/stock?room=eq.attic&order=room,slot&limit=1").expect(204);
        expectJars("sage 20", "rice 0");
        assertThat(site.column("SELECT room FROM stock")).containsExactly("cellar");
    }

    @Test
    void deleteShowsWhatItRemovedWithEmbeds() {
        shown.delete(JARS + "?id=eq.3&select=name,shelves(name)")
                .expect(200, "[{name: 'rice', shelves: {name: 'low'}}]");
        shown.delete(JARS + "?id=eq.1").expect(200, "[{id: 1, name: 'salt', grams: 500, note: 'coarse', shelf_id: 1}]");
        http.delete(JARS + "?id=eq.9").expect(204).expectHeader("Content-Range", "*/*");
        expectJars("sage 20");
    }

    @Test
    void aChangeThatOneRowRefusesChangesNone() {
        expectCode(http.patch(JARS + "?id=lt.3", "{name: 'same'}"), 409, "23505");
        expectCode(http.patch(JARS + "?id=eq.1", "{shelf_id: 9}"), 409, "23503");
        expectCode(http.patch(JARS + "?id=eq.1", "{name: null}"), 400, "23502");
        expectCode(http.patch(JARS + "?id=eq.1", "{colour: 'red'}"), 400, "PGRST204");
        expectCode(http.patch(JARS + "?colour=eq.red", "{grams: 1}"), 400, "42703");
        expectCode(http.delete(JARS + "?id=eq.one"), 400, "22P02");
        expectCode(http.delete("/rest/v1/shelves?id=eq.1"), 409, "23503");
        expectJarsUnchanged();
    }

    @Test
    void askingForOneObjectUndoesAChangeToSeveral() {
        Client one = shown.accept("application/vnd.pgrst.object+json");
        expectCode(one.patch(JARS + "?id=lt.3", "{grams: 1}"), 406, "PGRST116");
        expectCode(one.delete(JARS + "?id=lt.3"), 406, "PGRST116");
        expectCode(one.delete(JARS + "?id=eq.9"), 406, "PGRST116");
        expectJarsUnchanged();
    }

    @Test
    void putCreatesOrReplacesOneRow() {
        shown.put(JARS + "?id=eq.4&select=name", "{id: 4, name: 'oats', grams: 1}")
                .expect(201, "[{name: 'oats'}]");
        shown.put(JARS + "?id=eq.4&select=name", "{id: 4, name: 'bran', grams: 2}")
                .expect(200, "[{name: 'bran'}]");
        http.put("/rest/v1/stock?room=eq.cellar&slot=eq.1", "{room: 'cellar', slot: 1, amount: 6}")
                .expect(204);
        expectJars("salt 500", "sage 20", "rice 900", "bran 2");
        assertThat(site.column("SELECT amount FROM stock")).containsExactly("6");
    }

    @Test
    void putNeedsTheWholeKeyAndNothingElse() {
        String row = "{id: 1, name: 'sugar'}";
        for (String filters :
                List.of("", "?name=eq.salt", "?id=gt.0", "?id=not.eq.1", "?id=eq.1&name=eq.salt", "?or=(id.eq.1)")) {
            expectCode(http.put(JARS + filters, row), 405, "PGRST105");
        }
        expectCode(http.put("/rest/v1/stock?room=eq.cellar", "{room: 'cellar', slot: 1}"), 405, "PGRST105");
        expectCode(http.put(JARS + "?id=eq.1&limit=1", row), 400, "PGRST114");
        expectCode(http.put(JARS + "?id=eq.2", row), 400, "PGRST115");
        expectCode(http.put(JARS + "?id=eq.1", "{name: 'sugar'}"), 400, "PGRST115");
        expectJarsUnchanged();
    }

    @Test
    void headersOnlyGivesTheLocationOfOneNewRow() {
        Client locating = http.prefer("return=headers-only");
        locating.post(JARS, "{id: 4, name: 'oats'}")
                .expect(201)
                .expectHeader("Location", JARS + "?id=eq.4")
                .expectHeader("Preference-Applied", "return=headers-only");
        String location = locating.post("/rest/v1/stock", "{room: 'a&b +é', slot: 2, amount: 3}")
                .expect(201)
                .header("Location");
        http.get(location).expect(200, "[{room: 'a&b +é', slot: 2, amount: 3}]");
        locating.post(JARS, "[{id: 5, name: 'tea'}, {id: 6, name: 'rye'}]")
                .expect(201)
                .expectHeader("Location", null);
        locating.post("/rest/v1/remarks", "{body: 'a'}").expect(201).expectHeader("Location", null);
    }

    @Test
    void countGivesTheNumberOfRowsWritten() {
        Client counting = http.prefer("count=exact, return=minimal");
        counting.post(JARS, "[{id: 4, name: 'oats'}, {id: 5, name: 'tea'}]")
                .expectHeader("Content-Range", "*/2")
                .expectHeader("Preference-Applied", "return=minimal, count=exact");
        counting.patch(JARS + "?id=gt.2", "{grams: 1}").expectHeader("Content-Range", "0-2/3");
        counting.delete(JARS + "?id=gt.1").expectHeader("Content-Range", "*/4");
    }

    @Test
    void missingDefaultFillsInTheColumnsLeftOut() {
        Client defaults = http.prefer("missing=default, return=representation");
        defaults.post(
                        JARS + "?columns=id,name,grams&select=grams",
                        "[{id: 4, name: 'oats'}, {id: 5, name: 'tea', grams: 3}, {id: 6, name: 'rye', grams: null}]")
                .expect(201, "[{grams: 100}, {grams: 3}, {grams: null}]")
                .expectHeader("Preference-Applied", "missing=default, return=representation");
        defaults.patch(JARS + "?id=eq.1&columns=grams,note&select=grams,note", "{note: 'fine'}")
                .expect(200, "[{grams: 100, note: 'fine'}]");
        defaults.post("/rest/v1/deliveries?columns=id,paid&select=paid", "[{id: 90, paid: true}, {}]")
                .expect(201, "[{paid: true}, {paid: false}]");
    }

    @Test
    void mergingWithMissingDefaultResetsTheColumnsLeftOut() {
        http.prefer("missing=default, resolution=merge-duplicates")
                .post(JARS + "?columns=id,name,grams", "[{id: 1, name: 'salt'}, {id: 2, name: 'sage', grams: 1}]")
                .expect(200);
        expectJars("salt 100", "sage 1", "rice 900");
    }

    @Test
    void maxAffectedHoldsOnlyUnderStrictHandling() {
        Client careful = http.prefer("handling=strict, max-affected=2");
        expectCode(careful.delete(JARS), 400, "PGRST124").expectAt("/details", "'The query affects 3 rows'");
        expectCode(careful.patch(JARS, "{grams: 1}"), 400, "PGRST124");
        expectJarsUnchanged();
        careful.patch(JARS + "?id=lt.3", "{grams: 1}")
                .expect(204)
                .expectHeader("Preference-Applied", "handling=strict, max-affected=2");
        http.prefer("max-affected=1").delete(JARS).expect(204).expectHeader("Preference-Applied", null);
    }

    @Test
    void anUnknownPreferenceIsRefusedOnlyUnderStrictHandling() {
        expectCode(http.prefer("handling=strict, haste, return=all").delete(JARS), 400, "PGRST122")
                .expectAt("/details", "'Invalid preferences: haste, return=all'");
        expectCode(http.prefer("handling=strict, timezone=Moon/Base").delete(JARS), 400, "PGRST122");
        expectJarsUnchanged();
        http.prefer("handling=lenient, haste, timezone=Moon/Base")
                .delete(JARS)
                .expect(204)
                .expectHeader("Preference-Applied", "handling=lenient");
    }

    @Test
    void aRollbackShowsTheWriteAndKeepsNothing() {
        Client trying = http.prefer("tx=rollback, return=representation");
        trying.post(JARS + "?select=grams", "{id: 4, name: 'oats'}")
                .expect(201, "[{grams: 100}]")
                .expectHeader("Preference-Applied", "return=representation, tx=rollback");
        trying.patch(JARS + "?id=eq.1&select=grams", "{grams: 1}").expect(200, "[{grams: 1}]");
        trying.delete(JARS + "?id=eq.2&select=id").expect(200, "[{id: 2}]");
        expectJarsUnchanged();
        http.prefer("tx=commit").delete(JARS).expect(204).expectHeader("Preference-Applied", "tx=commit");
        expectJars();
    }

    @Test
    void aTimeZoneHoldsForWhatIsWrittenAndWhatIsShown() {
        http.prefer("timezone=Asia/Tokyo, return=representation")
                .post("/rest/v1/deliveries?select=due", "[{due: '2026-03-01T00:00:00Z'}, {due: '2026-03-01T12:00:00'}]")
                .expect(201, "[{due: '2026-03-01T09:00:00+09:00'}, {due: '2026-03-01T12:00:00+09:00'}]")
                .expectHeader("Preference-Applied", "return=representation, timezone=Asia/Tokyo");
    }

    @Test
    void aQueryInTheBodyReadsAsItWouldInTheUrl() {
        String form = "application/x-www-form-urlencoded";
        String longList = "id=in.("
                + many(9000, i -> Integer.toString(i == 1 ? 2 : 10_000_000 + i)).replaceAll("[\\[\\]]", "") + ")";
        sendText(http, "QUERY", JARS + "?select=name", form, longList).expect(200, "[{name: 'sage'}]");
        http.send("QUERY", JARS, "{select: 'id', grams: ['gt.20', 'lt.900'], limit: 5}")
                .expect(200, "[{id: 1}]");
        sendText(
                        http.header("X-HTTP-Method-Override", "GET").prefer("count=exact"),
                        "POST",
                        JARS,
                        form,
                        "select=id&order=id.desc&limit=1")
                .expect(206, "[{id: 3}]")
                .expectHeader("Content-Range", "0-0/3");
        expectCode(http.send("QUERY", JARS, "['id']"), 400, "PGRST102");
        expectJarsUnchanged();
    }

    @Test
    void anOverrideCanDeleteByALongFilterButCannotStandForAMethodWithABody() {
        http.header("X-HTTP-Method-Override", "PATCH").post(JARS, "{grams: 1}").expect(400);
        http.header("X-HTTP-Method-Override", "DELETE").get(JARS).expect(200);
        expectJarsUnchanged();
        http.header("X-HTTP-Method-Override", "DELETE")
                .post(JARS, "{id: 'in.(1,3)'}")
                .expect(204);
        expectJars("sage 20");
    }
}
