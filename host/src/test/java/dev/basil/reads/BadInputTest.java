package dev.basil.reads;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.util.text.Json;
import java.util.List;
import org.junit.jupiter.api.Test;

class BadInputTest extends OnLibrary {
    @Test
    void anUnknownColumnSuggestsTheNearest() {
        for (String query : List.of("select=titel", "titel=eq.1", "order=titel", "or=(titel.eq.1)")) {
            refused("books?" + query, 400, "42703")
                    .expectAt("/message", "'column books.titel does not exist'")
                    .expectAt("/hint", "'Perhaps you meant to reference the column \"books.title\".'");
        }
        refused("books?select=zzzzzz", 400, "42703").expectAt("/hint", "null");
    }

    @Test
    void anUnknownRelationOrTableSuggestsTheNearest() {
        refused("books?select=autors(*)", 400, "PGRST200")
                .expectAt("/hint", "\"Perhaps you meant 'authors' instead of 'autors'.\"");
        refused("boks", 404, "PGRST205").expectAt("/hint", "\"Perhaps you meant the table 'public.books'\"");
    }

    @Test
    void underApiTheErrorIsInBasilsEnvelope() {
        http.get("/api/books?select=titel").expect(400, """
                {error:{code:'HTTP-400', message:'column books.titel does not exist',
                        hint:'Perhaps you meant to reference the column "books.title".'}}""");
    }

    @Test
    void anAmbiguityUnderApiSaysWhatToWrite() {
        assertThat(http.get("/api/moves?select=shelves(*)")
                        .expect(300)
                        .json()
                        .at("/error/hint")
                        .asText())
                .contains("'shelves!origin'");
    }

    @Test
    void aSyntaxErrorGivesItsPosition() {
        syntaxError("select=id,,title", "select parameter (id,,title)", 4);
        syntaxError("select=authors(id", "select parameter (authors(id)", 11);
        syntaxError("select=pages.median()", "select parameter (pages.median())", 7);
        syntaxError("order=id.up", "order (id.up)", 3);
        syntaxError("id=1", "filter (1)", 1);
        syntaxError("id=not.is.maybe", "filter (not.is.maybe)", 8);
        syntaxError("id=in.(1,2", "filter (in.(1,2)", 8);
        syntaxError("or=(id.eq.1,id.foo.2)", "logic tree ((id.eq.1,id.foo.2))", 13);
    }

    @Test
    void aMisspeltOperatorSuggestsTheNearest() {
        refused("books?title=ilkie.a", 400, "PGRST100").expectAt("/hint", "\"Perhaps you meant 'ilike'.\"");
    }

    @Test
    void filtersNestSixteenDeep() {
        books("or=(" + "and(".repeat(15) + "id.eq.1" + ")".repeat(16), 1);
        pastLimit("books?or=(" + "and(".repeat(16) + "id.eq.1" + ")".repeat(17), "filter_depth");
        pastLimit("books?or=(" + "and(".repeat(10_000), "filter_depth");
    }

    @Test
    void aQueryHasAtMostTwoHundredConditions() {
        books("id=eq.1" + "&id=gt.0".repeat(199), 1);
        pastLimit("books?id=eq.1&or=(id.eq.1" + ",id.eq.1".repeat(199) + ")", "conditions");
    }

    @Test
    void aListHasAtMostTenThousandItems() {
        books("id=in.(1" + ",2".repeat(9_999) + ")", 1, 2);
        books("id=lt(any).{1" + ",2".repeat(9_999) + "}", 1);
        pastLimit("books?id=in.(1" + ",2".repeat(10_000) + ")", "list_items");
        pastLimit("books?id=eq(any).{1" + ",2".repeat(10_000) + "}", "list_items");
        pastLimit("books?tags=ov.{1" + ",2".repeat(10_000) + "}", "list_items");
    }

    @Test
    void embedsNestEightDeep() {
        get("books?id=eq.1&select=" + "covers(books(".repeat(4) + "id" + "))".repeat(4))
                .expect(200)
                .expectAt("/0" + "/covers/books".repeat(4), "{id:1}");
        pastLimit("books?select=" + "covers(books(".repeat(4) + "covers(*)" + "))".repeat(4), "embed_depth");
    }

    @Test
    void aUrlHasAtMostSixtyFourKilobytes() {
        books("title=eq." + "a".repeat(60_000));
        get("books?title=eq." + "a".repeat(66_000)).expect(414);
    }

    @Test
    void aValueNestedTooDeepForTheDatabaseIsRefused() {
        get("books?tags=cs.{{{{{{{a}}}}}}}").expect(400);
        get("books?details=cs." + "[".repeat(20_000)).expect(400);
        get("books?blurb=fts." + "!".repeat(40) + "cat").expect(400);
        get("books?blurb=fts." + "(".repeat(20_000) + "cat" + ")".repeat(20_000))
                .expect(400);
    }

    @Test
    void textThatNoDatabaseStoresIsRefused() {
        get("books?title=eq.%00").expect(400);
        get("books?title=eq.%FF").expect(400);
    }

    @Test
    void quotesInNamesAndValuesAreOnlyData() {
        books("title=eq.' OR '1'='1");
        books("details->>\"a' OR '1\"=eq.1");
        get("books?select=\"a\\\"b'c\":id&id=eq.1").expect(200, "[{\"a\\\"b'c\":1}]");
    }

    private void syntaxError(String query, String subject, int column) {
        refused("books?" + query, 400, "PGRST100")
                .expectAt(
                        "/message", Json.quote("\"failed to parse " + subject + "\" (line 1, column " + column + ")"));
    }

    private void pastLimit(String url, String setting) {
        assertThat(refused(url, 400, "BASIL_LIMIT").json().path("message").asText())
                .contains("limits." + setting);
    }
}
