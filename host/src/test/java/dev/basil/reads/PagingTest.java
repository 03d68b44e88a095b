package dev.basil.reads;

import static dev.basil.reads.Fixtures.expectCode;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PagingTest extends OnBothDatabases {
    private static final Pattern NEXT = Pattern.compile("<(.*)>; rel=\"next\"");

    @Override
    protected void prepare(TestSite site) {
        Fixtures.library(site, backend).setting("rest", "{ max_rows: 110 }").sql("""
                CREATE TABLE items (id integer PRIMARY KEY, kind integer, weight double precision, shelf_id integer REFERENCES shelves);
                INSERT INTO items SELECT n, nullif(n %% 4, 0), 1 / CAST(n %% 7 + 3 AS double precision), 1 FROM %s;
                CREATE TABLE events (id integer PRIMARY KEY, rank integer);
                INSERT INTO events VALUES (1, 10), (2, 20), (3, 20), (4, 30), (5, NULL);
                CREATE TABLE keyless (id integer);
                INSERT INTO keyless VALUES (3), (1), (2);
                ANALYZE;
                """.formatted(Fixtures.numbers(150)));
        List.of("items", "events", "keyless").forEach(table -> Fixtures.serve(site, table));
    }

    @Test
    void eachRestApiHasItsOwnPageSize() {
        http.get("/api/items").expect(200).expectHeader("Content-Range", "0-19/*");
        http.get("/api/items?limit=999").expect(200).expectHeader("Content-Range", "0-99/*");
        http.get("/rest/v1/items")
                .expect(200)
                .expectHeader("Content-Range", "0-109/*")
                .expectHeader("Link", null);
        assertThat(http.get("/rest/v1/shelves?select=items(id)").json().at("/0/items"))
                .hasSize(110);
    }

    @Test
    void limitAndOffsetChooseTheRows() {
        http.get("/rest/v1/items?select=id&limit=2&offset=30")
                .expect(200, "[{id:31},{id:32}]")
                .expectHeader("Content-Range", "30-31/*");
        http.get("/rest/v1/items?limit=0").expect(200, "[]").expectHeader("Content-Range", "*/*");
        http.get("/rest/v1/items?offset=500").expect(200, "[]").expectHeader("Content-Range", "*/*");
    }

    @Test
    void soDoesTheRangeHeader() {
        Client items = http.header("Range-Unit", "items");
        items.header("Range", "1-2")
                .get("/rest/v1/items?select=id")
                .expect(200, "[{id:2},{id:3}]")
                .expectHeader("Content-Range", "1-2/*");
        items.header("Range", "148-").get("/rest/v1/items?select=id").expect(200, "[{id:149},{id:150}]");
        items.header("Range", "140-199").get("/api/items").expectHeader("Content-Range", "140-149/*");
    }

    @Test
    void aCountedPartIs206AndTheWholeIs200() {
        Client counting = http.prefer("count=exact");
        counting.get("/rest/v1/items?kind=eq.1&limit=5")
                .expect(206)
                .expectHeader("Content-Range", "0-4/38")
                .expectHeader("Preference-Applied", "count=exact");
        counting.get("/rest/v1/items?id=lt.4").expect(200).expectHeader("Content-Range", "0-2/3");
        counting.get("/rest/v1/items?id=lt.0").expect(200, "[]").expectHeader("Content-Range", "*/0");
    }

    @Test
    void aRangeThatCannotBeMetIs416() {
        expectCode(http.prefer("count=exact").get("/rest/v1/items?offset=151"), 416, "PGRST103")
                .expectHeader("Content-Range", "*/150");
        expectCode(http.header("Range", "5-2").get("/rest/v1/items"), 416, "PGRST103");
        expectCode(http.get("/rest/v1/items?limit=-1"), 416, "PGRST103");
    }

    @Test
    void plannedAndEstimatedCountsAreRightForAnAnalysedTable() {
        http.prefer("count=planned").get("/rest/v1/items?limit=1").expect(206).expectHeader("Content-Range", "0-0/150");
        http.prefer("count=estimated")
                .get("/rest/v1/items?limit=1")
                .expect(206)
                .expectHeader("Content-Range", "0-0/150");
    }

    @Test
    void anEstimatedCountIsExactUpToMaxRows() {
        http.prefer("count=estimated")
                .get("/rest/v1/items?kind=eq.1&id=lt.10&limit=1")
                .expectHeader("Content-Range", "0-0/3");
    }

    @Test
    void headGivesTheHeadersAlone() {
        Answer head = http.prefer("count=exact").header("Range", "0-24").send("HEAD", "/rest/v1/items");
        assertThat(head.expect(206).expectHeader("Content-Range", "0-24/150").text())
                .isEmpty();
    }

    @Test
    void anUnknownPreferenceIsRefusedOnlyUnderStrictHandling() {
        http.prefer("colour=red").get("/rest/v1/items").expect(200);
        expectCode(http.prefer("handling=strict, colour=red").get("/rest/v1/items"), 400, "PGRST122");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "items?id=lt.60",
                "items?id=lt.60&order=kind",
                "items?id=lt.60&order=kind.desc",
                "items?id=lt.60&order=weight",
                "items?id=lt.60&order=kind.nullsfirst,weight.desc",
                "items?id=lt.60&order=kind.desc.nullslast,id.desc"
            })
    void linksVisitEveryRowOnceThroughTiesAndNulls(String query) {
        assertThat(follow(http.get("/api/" + query + "&limit=7")))
                .hasSize(59)
                .isEqualTo(rows(http.get("/rest/v1/" + query)));
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "books?order=title.desc",
                "books?order=price",
                "books?order=published.desc",
                "books?order=in_print",
                "books?order=tags",
                "books?order=details->rank",
                "books?order=details->>lang.desc",
                "books?select=id,authors(born)&order=authors(born)",
                "books?select=id,shelves()&order=shelves(count)",
                "books?select=id,...authors(name)",
                "books?select=pages,count()",
                "placements?order=shelf_id.desc",
                "long_books?order=title",
                "keyless?order=id"
            })
    void linksFollowAnyOrderOfAnyRelation(String query) {
        assertThat(follow(http.get("/api/" + query + "&limit=1"))).isEqualTo(rows(http.get("/rest/v1/" + query)));
    }

    @Test
    void aCursorIsNotMovedByRowsThatComeAndGo() {
        Answer first = http.get("/api/events?select=id&order=rank&limit=2").expect(200, "[{id:1},{id:2}]");
        site.sql("INSERT INTO events VALUES (6, 1), (7, 2), (8, 20), (9, NULL); DELETE FROM events WHERE id = 2");
        assertThat(follow(first)).extracting(row -> row.path("id").intValue()).containsExactly(1, 2, 3, 8, 4, 5, 9);
    }

    @Test
    void aCursorCarriesOnFromAnOffsetAndKeepsTheTotal() {
        Client counting = http.prefer("count=exact");
        counting.get(next(counting.get("/api/items?select=id&offset=10&limit=2")))
                .expect(206, "[{id:13},{id:14}]")
                .expectHeader("Content-Range", "12-13/150");
    }

    @Test
    void aFullLastPageHasNoLink() {
        http.get("/api/items?id=lte.20").expectHeader("Content-Range", "0-19/*").expectHeader("Link", null);
    }

    @Test
    void aCursorFromElsewhereIsRefused() {
        String message = "The cursor is not one that this query gave";
        http.get("/api/items?cursor=nonsense").expectError(400, message);
        http.get(next(http.get("/api/items?order=kind")).replace("order=kind", "order=weight"))
                .expectError(400, message);
    }

    private List<JsonNode> follow(Answer first) {
        List<JsonNode> rows = new ArrayList<>(rows(first));
        for (Answer page = first; page.header("Link") != null && rows.size() < 200; ) {
            page = http.get(next(page));
            rows.addAll(rows(page));
        }
        return rows;
    }

    private static List<JsonNode> rows(Answer page) {
        return Json.elements(page.expect(200).json());
    }

    private static String next(Answer page) {
        return NEXT.matcher(page.header("Link")).replaceFirst("$1");
    }
}
