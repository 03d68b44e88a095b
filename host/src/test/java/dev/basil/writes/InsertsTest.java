package dev.basil.writes;

import static dev.basil.writes.Fixtures.expectCode;
import static dev.basil.writes.Fixtures.many;
import static dev.basil.writes.Fixtures.sendText;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import org.junit.jupiter.api.Test;

class InsertsTest extends OnPantry {
    @Test
    void anInsertAnswers201WithNoBody() {
        Answer answer = http.post(JARS, "{id: 4, name: 'oats'}")
                .expect(201)
                .expectHeader("Content-Range", "*/*")
                .expectHeader("Location", null)
                .expectHeader("Content-Type", null);
        assertThat(answer.text()).isEmpty();
        expectJars("salt 500", "sage 20", "rice 900", "oats 100");
    }

    @Test
    void rowsComeBackInTheOrderSentWithTheirDefaultsAndEmbeds() {
        shown.post(
                        JARS + "?select=id,g:grams,shelves(name)",
                        "[{id: 9, name: 'tea', shelf_id: 2}, {id: 4, name: 'oats', shelf_id: null}]")
                .expect(201, "[{id: 9, g: 100, shelves: {name: 'low'}}, {id: 4, g: 100, shelves: null}]");
        shown.post(JARS + "?select=name&order=name", "[{id: 5, name: 'rye'}, {id: 6, name: 'bran'}]")
                .expect(201, "[{name: 'bran'}, {name: 'rye'}]");
    }

    @Test
    void csvHasEmptyTextAndTheWordNull() {
        sendText(
                        shown,
                        "POST",
                        JARS + "?select=name,grams,note",
                        "text/csv",
                        "id,name,grams,note\n4,\"oats, \"\"rolled\"\"\",7,\n5,tea,NULL,NULL\n")
                .expect(
                        201,
                        "[{name: 'oats, \"rolled\"', grams: 7, note: ''}, {name: 'tea', grams: null, note: null}]");
    }

    @Test
    void aFormsTextIsConvertedToTheColumnsTypes() {
        sendText(
                        shown,
                        "POST",
                        "/rest/v1/deliveries",
                        "application/x-www-form-urlencoded",
                        "id=7&paid=true&due=2026-03-01T10%3A00%3A00%2B01%3A00")
                .expect(201, "[{id: 7, due: '2026-03-01T09:00:00+00:00', paid: true, extra: null}]");
    }

    @Test
    void theResultCanBeCsvOrOneObject() {
        assertThat(shown.accept("text/csv")
                        .post(JARS + "?select=id,name", "{id: 4, name: 'oats'}")
                        .expect(201)
                        .text())
                .isEqualTo("id,name\n4,oats");
        shown.accept("application/vnd.pgrst.object+json")
                .post(JARS + "?select=id", "{id: 5, name: 'tea'}")
                .expect(201, "{id: 5}");
    }

    @Test
    void askingForOneObjectUndoesAnInsertOfTwo() {
        expectCode(
                shown.accept("application/vnd.pgrst.object+json")
                        .post(JARS, "[{id: 4, name: 'oats'}, {id: 5, name: 'tea'}]"),
                406,
                "PGRST116");
        expectJarsUnchanged();
    }

    @Test
    void columnsIgnoresOtherKeysAndMakesMissingOnesNull() {
        shown.post(
                        JARS + "?columns=\"id\",name,grams&select=grams,note",
                        "[{id: 4, name: 'oats', note: 'x', other: 1}, {id: 5, name: 'tea', grams: 3}]")
                .expect(201, "[{grams: null, note: null}, {grams: 3, note: null}]");
        expectCode(http.post(JARS + "?columns=id,colour", "{id: 6}"), 400, "PGRST204");
    }

    @Test
    void anEmptyArrayInsertsNothingAndAnEmptyObjectARowOfDefaults() {
        shown.post(JARS, "[]").expect(201, "[]");
        expectJarsUnchanged();
        shown.post("/rest/v1/deliveries?select=paid", "{}").expect(201, "[{paid: false}]");
        shown.post("/rest/v1/deliveries?select=paid", "[{}, {}]").expect(201, "[{paid: false}, {paid: false}]");
    }

    @Test
    void jsonValuesAreStoredAsTheyAre() {
        String rows = "[{extra: {a: [1, null]}}, {extra: [{b: 'é🌿'}]}, {extra: 'text'}, {extra: null}]";
        shown.post("/rest/v1/deliveries?select=extra", rows).expect(201, rows);
    }

    @Test
    void aTableWithoutAKeyCanBeWritten() {
        shown.post("/rest/v1/remarks", "[{body: 'a'}, {body: 'a'}]").expect(201, "[{body: 'a'}, {body: 'a'}]");
        shown.patch("/rest/v1/remarks?body=eq.a", "{body: 'b'}").expect(200, "[{body: 'b'}, {body: 'b'}]");
        shown.delete("/rest/v1/remarks?body=eq.b").expect(200, "[{body: 'b'}, {body: 'b'}]");
    }

    @Test
    void mergingUpdatesTheGivenColumnsAndInsertsTheRest() {
        Client merging = http.prefer("resolution=merge-duplicates, return=representation");
        merging.post(JARS + "?select=id,name,grams", "[{id: 4, name: 'oats'}, {id: 1, name: 'sea salt'}]")
                .expect(201, "[{id: 4, name: 'oats', grams: 100}, {id: 1, name: 'sea salt', grams: 500}]")
                .expectHeader("Preference-Applied", "resolution=merge-duplicates, return=representation");
        merging.post(JARS + "?select=name", "{id: 2, name: 'thyme'}").expect(200, "[{name: 'thyme'}]");
    }

    @Test
    void ignoringLeavesStoredRowsAloneAndShowsOnlyNewOnes() {
        http.prefer("resolution=ignore-duplicates, return=representation, count=exact")
                .post(JARS + "?select=name", "[{id: 1, name: 'sugar'}, {id: 4, name: 'oats'}, {id: 4, name: 'tea'}]")
                .expect(201, "[{name: 'oats'}]")
                .expectHeader("Content-Range", "*/1");
        expectJars("salt 500", "sage 20", "rice 900", "oats 100");
    }

    @Test
    void onConflictNamesUniqueColumns() {
        Client merging = http.prefer("resolution=merge-duplicates");
        merging.post(JARS + "?on_conflict=name", "[{id: 2, name: 'sage', grams: 25}, {id: 4, name: 'oats', grams: 1}]")
                .expect(201);
        http.prefer("resolution=ignore-duplicates")
                .post(JARS + "?on_conflict=name", "{id: 8, name: 'salt'}")
                .expect(201);
        expectCode(merging.post(JARS + "?on_conflict=grams", "{id: 5, name: 'tea', grams: 1}"), 400, "42P10");
        expectCode(merging.post(JARS, "[{id: 1, name: 'a'}, {id: 1, name: 'b'}]"), 400, "21000");
        expectJars("salt 500", "sage 25", "rice 900", "oats 1");
    }

    @Test
    void thousandsOfRowsMergeOnAKeyOfTwoColumns() {
        http.prefer("resolution=merge-duplicates, count=exact")
                .post("/rest/v1/stock", many(2100, i -> "{room: 'cellar', slot: " + i + ", amount: 2}"))
                .expect(201)
                .expectHeader("Content-Range", "*/2100");
        assertThat(site.column("SELECT sum(amount) FROM stock")).containsExactly("4200");
    }

    @Test
    void theDatabasesRefusalsHaveTheSameCodesEverywhere() {
        expectCode(http.post(JARS, "{id: 4, name: 'salt'}"), 409, "23505");
        expectCode(http.post(JARS, "{id: 1, name: 'oats'}"), 409, "23505");
        expectCode(http.post(JARS, "{id: 4, name: 'oats', shelf_id: 9}"), 409, "23503");
        expectCode(http.post(JARS, "{id: 4, name: null}"), 400, "23502");
        expectCode(http.post(JARS, "{id: 4}"), 400, "23502");
        expectCode(http.post(JARS, "{id: 4, name: 'oats', grams: -1}"), 400, "23514");
        expectCode(http.post(JARS, "{id: 4, name: 'oats', grams: 'lots'}"), 400, "22P02");
        expectCode(http.post(JARS, "{id: 4, name: 'oats', colour: 'red'}"), 400, "PGRST204");
        expectJarsUnchanged();
    }

    @Test
    void aNumberMayBeSentAsText() {
        shown.post(JARS + "?select=id,grams", "{id: '4', name: 'oats', grams: '7'}")
                .expect(201, "[{id: 4, grams: 7}]");
    }

    @Test
    void aBodyThatIsNoRowsIsRefused() {
        expectCode(sendText(http, "POST", JARS, "application/json", ""), 400, "PGRST102");
        expectCode(sendText(http, "POST", JARS, "application/json", "{\"id\":"), 400, "PGRST102");
        expectCode(sendText(http, "POST", JARS, "text/csv", "id,name\n4,oats,extra"), 400, "PGRST102");
        expectCode(sendText(http, "POST", JARS, "image/png", "x"), 400, "PGRST102");
        expectCode(http.post(JARS, "[{id: 4, name: 'oats'}, {id: 5}]"), 400, "PGRST102");
        expectCode(http.post(JARS, "[1]"), 400, "PGRST102");
        expectJarsUnchanged();
    }

    @Test
    void aBadSelectOrALateBadRowUndoesEverything() {
        expectCode(shown.post(JARS + "?select=colour", "{id: 4, name: 'oats'}"), 400, "42703");
        expectCode(
                http.post(
                        JARS,
                        many(2500, i -> "{id: %d, name: '%s'}".formatted(i + 3, i == 2400 ? "salt" : "jar " + i))),
                409,
                "23505");
        expectJarsUnchanged();
    }
}
