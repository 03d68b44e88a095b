package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.TestSite;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class PaginationTest extends TableScripts {
    @Override
    protected void prepare(TestSite site) {
        site.sql("""
    CREATE TABLE lines (id integer PRIMARY KEY, odd integer, note text);
    WITH RECURSIVE n(i) AS (SELECT 130 UNION ALL SELECT i - 1 FROM n WHERE i > 1)
    INSERT INTO lines SELECT i, i % 2, 'a&b é' FROM n""");
        declare(site, """
    const Lines = db.table("lines");
    export const get = api.public((req) => Lines.query(req));
    """);
    }

    @Test
    void aPageIsTwentyRowsInKeyOrder() {
        expectRows(run("Lines.all()"), 1, 20)
                .expectHeader("Content-Range", "0-19/*")
                .expectHeader("Link", "</api/run?offset=20>; rel=\"next\"");
        expectRows(http.get("/api/run"), 1, 20);
    }

    @Test
    void limitAndOffsetApplyByThemselves() {
        expectRows(run("?limit=3&offset=5&other=1", "Lines.where({ id: op.gt(0) })"), 6, 8)
                .expectHeader("Content-Range", "5-7/*")
                .expectHeader("Link", "</api/run?limit=3&other=1&offset=8>; rel=\"next\"");
    }

    @Test
    void aLastPageThatIsFullHasNoLink() {
        expectRows(http.get("/api/run?offset=110"), 111, 130)
                .expectHeader("Content-Range", "110-129/*")
                .expectHeader("Link", null);
    }

    @Test
    void aPagePastTheEndIsEmpty() {
        http.get("/api/run?offset=130")
                .expect(200, "[]")
                .expectHeader("Content-Range", "*/*")
                .expectHeader("Link", null);
    }

    @Test
    void aClientCannotLiftTheCap() {
        expectRows(http.get("/api/run?limit=1000"), 1, 100).expectHeader("Content-Range", "0-99/*");
        expectRows(run("?limit=1000&paginate=false", "Lines.all()"), 1, 100);
        http.get("/api/run?limit=0").expect(200, "[]").expectHeader("Link", null);
    }

    @Test
    void onlyPaginateFalseOrLimitZeroLiftsTheCap() {
        expectRows(run("?limit=2", "Lines.all({ paginate: false })"), 1, 130).expectHeader("Link", null);
        expectRows(run("Lines.all({ limit: 0 })"), 1, 130);
        expectRows(run("Lines.all({ limit: 120 })"), 1, 100);
    }

    @Test
    void aBadWindowIsRefused() {
        http.get("/api/run?limit=many").expect(400);
        http.get("/api/run?limit=-1").expect(416);
        run("?offset=1.5", "Lines.all()").expect(400);
    }

    @Test
    void theWindowOfTheUrlLeavesSingleValuesAlone() {
        run(
                        "?limit=1&offset=50",
                        "[Lines.count(), Lines.find(3).id, Lines.findBy({ odd: 0 }).id, Lines.exists({ id: 1 }), Lines.max('id')]")
                .expect(200, "[130, 3, 2, true, 130]");
    }

    @Test
    void followingTheLinksVisitsEveryRowOnceEvenWhenTheOrderHasTies() {
        List<Integer> seen = new ArrayList<>();
        String link = "</api/run?note=eq.a%26b%20é&order=odd.desc&limit=30>";
        for (int pages = 0; link != null && pages < 10; pages++) {
            Answer page = http.get(link.substring(1, link.indexOf('>'))).expect(200);
            page.json().forEach(row -> seen.add(row.path("id").asInt()));
            link = page.header("Link");
        }
        assertThat(seen).hasSize(130).doesNotHaveDuplicates();
    }

    @Test
    void aLinkNeverLeadsBackToTheSamePage() {
        Answer first = run("Lines.all({ offset: 5 })");
        String link = first.header("Link");
        Answer next = run(
                link == null ? "" : link.substring(link.indexOf('?'), link.indexOf('>')), "Lines.all({ offset: 5 })");
        assertThat(link == null || !next.json().equals(first.json()))
                .as("%s leads on", link)
                .isTrue();
    }

    @Test
    void aPageKeepsItsHeadersWhenTheScriptReadsOrWrapsIt() {
        run("const page = Lines.all(); page[0].seen = true; page")
                .expectAt("/0/seen", "true")
                .expectHeader("Content-Range", "0-19/*");
        run("api.response(Lines.all(), { status: 206 })").expect(206).expectHeader("Content-Range", "0-19/*");
        run("Promise.resolve(Lines.all())").expectHeader("Content-Range", "0-19/*");
    }

    @Test
    void aResultIsAnOrdinaryArray() {
        gives(
                """
    const page = () => Lines.all({ select: "id", limit: 2 });
    const [first] = page();
    [Array.isArray(page()), page().length, [...page()], Object.keys(page()), 1 in page(), first,
     [0].concat(page()).length, JSON.stringify(page()), Object.isFrozen(Object.freeze(page()))]""",
                "[true, 2, [{ id: 1 }, { id: 2 }], ['0', '1'], true, { id: 1 }, 3, '[{\"id\":1},{\"id\":2}]', true]");
    }

    @Test
    void aRowIsAnOrdinaryObject() {
        gives(
                """
    const row = () => Lines.find(1, { select: "id,odd" });
    const keys = [];
    for (const key in row()) keys.push(key);
    [{ ...row() }, Object.entries(row()), keys, Object.hasOwn(row(), "id"), Array.isArray(row()),
     Object.getPrototypeOf(row()) === Object.prototype, { nested: [row()] }]""",
                "[{ id: 1, odd: 1 }, [['id', 1], ['odd', 1]], ['id', 'odd'], true, false, true, { nested: [{ id: 1, odd: 1 }] }]");
    }

    @Test
    void changesToAResultReachTheResponse() {
        gives("const row = Lines.find(1); delete row.note; row.odd = true; row", "{ id: 1, odd: true }");
        gives(
                "const page = Lines.all({ select: 'id', limit: 2 }); page.reverse().push(7); page",
                "[{ id: 2 }, { id: 1 }, 7]");
        gives("const page = Lines.all(); page.length = 0; page", "[]");
    }

    @Test
    void aRowThatLooksLikeAResponseOrAPromiseIsData() {
        gives("Lines.find(1, { select: 'status:id,body:odd' })", "{ status: 1, body: 1 }");
        gives("Lines.all({ select: 'status:id,body:odd' })[0]", "{ status: 1, body: 1 }");
        gives("(async () => Lines.find(1, { select: 'then:id' }))()", "{ then: 1 }");
    }

    private static Answer expectRows(Answer page, int first, int last) {
        assertThat(page.expect(200)
                        .json()
                        .valueStream()
                        .map(row -> row.path("id").asInt()))
                .containsExactlyElementsOf(
                        IntStream.rangeClosed(first, last).boxed().toList());
        return page;
    }
}
