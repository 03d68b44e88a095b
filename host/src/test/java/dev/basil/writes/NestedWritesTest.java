package dev.basil.writes;

import static dev.basil.writes.Fixtures.evaluate;
import static dev.basil.writes.Fixtures.expectCode;
import static dev.basil.writes.Fixtures.many;
import static dev.basil.writes.Fixtures.sendText;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class NestedWritesTest extends OnOrders {
    private static final String FIRST = "/api/orders/9001";

    @Test
    void keysArePassedDownEveryLevelToTheRightParent() {
        String orders = """
                [{title: 'x', items: [{sku: 'c', parts: [{name: 'nut'}]}, {sku: 'd', parts: []}]},
                 {title: 'y', items: []},
                 {title: 'w', items: [{sku: 'e', parts: [{name: 'bolt'}]}]}]""";
        http.post("/api/orders?select=title,items(sku,parts(name))&items.order=sku", orders)
                .expect(201, orders);
    }

    @Test
    void aTreeInOneTableIsWrittenToItsLeaves() {
        String tree = "{name: '12'}";
        for (int level = 11; level > 0; level--) {
            tree = "{name: '" + level + "', children: [" + tree + "]}";
        }
        http.post("/api/folders", tree).expect(201);
        assertThat(
                        site.column(
                                "SELECT CAST(c.name AS integer) - CAST(p.name AS integer) FROM folders c JOIN folders p ON p.id = c.parent_id"))
                .hasSize(11)
                .containsOnly("1");
    }

    @Test
    void diffUpdatesRemovesInsertsAndKeeps() {
        http.patch(FIRST, "{items: [{id: 9001, quantity: 5}, {sku: 'c'}]}").expect(200, "{id: 9001, title: 'first'}");
        expectItems("first a5", "first b1", "first c1", "second z1");
        http.patch(
                        FIRST,
                        "{title: 'new', items: {_write_mode: 'diff', data: [{sku: 'b', quantity: 2}, {id: 9002, _delete: true}]}}")
                .expect(200);
        expectItems("new a5", "new b2", "new c1", "second z1");
    }

    @Test
    void replaceRemovesWhatIsNotSent() {
        http.patch(FIRST, "{items: {_write_mode: 'replace', data: [{id: '9002', quantity: 2}, {sku: 'c'}]}}")
                .expect(200);
        expectItems("first b2", "first c1", "second z1");
        http.patch(FIRST, "{items: {_write_mode: 'replace', data: []}}").expect(200);
        expectItems("second z1");
    }

    @Test
    void appendIgnoresKnownKeys() {
        http.patch(
                        FIRST,
                        "{items: {_write_mode: 'append', data: [{id: 9001, quantity: 5}, {id: 9002, _delete: true}, {sku: 'c'}]}}")
                .expect(200);
        expectItems("first a1", "first b1", "first c1", "second z1");
    }

    @Test
    void aGrandchildIsReachedThroughAChildThatDoesNotChange() {
        http.patch(
                        FIRST + "?select=items(parts(name))&items.id=eq.9001",
                        "{items: [{id: 9001, parts: [{name: 'nut'}]}]}")
                .expect(200, "{items: [{parts: [{name: 'nut'}]}]}");
    }

    @ParameterizedTest
    @ValueSource(strings = {"items(*,parts(*))&items.order=id", "label(*)"})
    void whatWasReadCanBePutBack(String embed) {
        String url = FIRST + "?select=*," + embed;
        String read = http.get(url).expect(200).text();
        http.put(url, read).expect(200, read);
    }

    @Test
    void thePostgrestApiNestsInInsertsUpsertsAndPatches() {
        http.post("/rest/v1/orders", "[{title: 'x', items: [{sku: 'c'}]}, {title: 'y'}]")
                .expect(201);
        http.prefer("resolution=merge-duplicates")
                .post(
                        "/rest/v1/orders?columns=id,title,items",
                        "[{id: 9002, title: 'second', items: [{id: 9003, quantity: 2}]}]")
                .expect(200);
        http.prefer("resolution=ignore-duplicates")
                .post("/rest/v1/orders", "{id: 9001, title: 'no', items: [{sku: 'no'}]}")
                .expect(201);
        http.patch("/rest/v1/orders?id=eq.9002", "{items: [{sku: 'y'}]}").expect(204);
        expectItems("first a1", "first b1", "x c1", "second y1", "second z2");
    }

    @Test
    void aOneToOneChildIsAnObject() {
        String url = FIRST + "?select=label(text)";
        http.patch(url, "{label: {text: 'fragile'}}").expect(200, "{label: {text: 'fragile'}}");
        http.patch(url, "{label: {text: 'urgent'}}").expect(200, "{label: {text: 'urgent'}}");
        http.patch(url, "{label: {text: 5}}").expectFaults(400, "label.text TYPE");
        http.patch(url, "{label: {_delete: true}}").expect(200, "{label: null}");
    }

    @Test
    void anErrorNamesItsPathAndUndoesTheParent() {
        http.post("/api/orders", "{title: 'x', items: [{sku: 'c'}, {}, {sku: 'e', quantity: 0}]}")
                .expectFaults(400, "items[1].sku REQUIRED", "items[2].quantity MIN_VALUE");
        http.post("/api/orders", "[{title: 'x'}, {title: 'y', items: [{sku: 'c', parts: [{name: 'a'}, {name: 1}]}]}]")
                .expectFaults(400, "[1].items[0].parts[1].name TYPE");
        http.patch(FIRST, "{title: 'x', items: [{sku: 'c'}, {sku: 'z'}]}").expectFaults(409, "items[1].sku UNIQUE");
        http.patch(FIRST, "{items: [{id: 9001, sku: 'c'}, {id: 9002, sku: 'z'}]}")
                .expectFaults(409, "items[1].sku UNIQUE");
        http.patch(FIRST, "{items: [{sku: 'c'}, {sku: 'd', colour_id: 7}]}")
                .expectFaults(409, "items[1].colour_id REFERENCE");
        assertThat(expectCode(
                                http.post("/rest/v1/orders", "{title: 'x', items: [{sku: 'c'}, {sku: 'z'}]}"),
                                409,
                                "23505")
                        .text())
                .contains("items[1].sku");
        expectOrdersUnchanged();
    }

    @Test
    void aMisshapenRelationIsRefused() {
        http.patch(FIRST, "{items: {sku: 'c'}}").expectFaults(400, "items TYPE");
        http.patch(FIRST, "{items: {_write_mode: 'merge', data: []}}").expectFaults(400, "items._write_mode ENUM");
        http.patch(FIRST, "{items: {_write_mode: 'replace'}}").expectFaults(400, "items TYPE");
        http.patch(FIRST, "{items: [null]}").expectFaults(400, "items[0] TYPE");
        http.patch(FIRST, "{items: [{id: 9001, _delete: 'yes'}]}").expectFaults(400, "items[0]._delete TYPE");
        http.patch(FIRST, "{items: [{_delete: true}]}").expectFaults(400, "items[0] REQUIRED");
        http.patch(FIRST, "{items: [{id: 9001}, {id: 9001}]}").expectFaults(400, "items[1] UNIQUE");
        http.patch(FIRST, "{items: [{id: 'one', sku: 'c'}]}").expectFaults(400, "items[0].id TYPE");
        http.patch("/api/items/9001", "{order: {title: 'x'}}").expectFaults(400, "order READ_ONLY");
        expectOrdersUnchanged();
    }

    @Test
    void anotherParentsChildIsRefusedInEveryMode() {
        for (String mode : List.of("diff", "replace", "append")) {
            http.patch(FIRST, "{items: {_write_mode: '" + mode + "', data: [{id: 9003, sku: 'c'}]}}")
                    .expectFaults(409, "items[0].id REFERENCE");
        }
        http.patch(FIRST, "{items: [{id: 9003, _delete: true}]}").expectFaults(409, "items[0] REFERENCE");
        http.patch(FIRST, "{items: [{id: 9001, order_id: 9002}]}").expectFaults(409, "items[0].order_id REFERENCE");
        http.post("/api/orders", "{title: 'x', items: [{id: 9003, sku: 'c'}]}")
                .expectFaults(409, "items[0].id REFERENCE");
        expectOrdersUnchanged();
    }

    @Test
    void aClientWritesThroughARelationOnlyWhatItCouldWriteDirectly() {
        http.patch(FIRST, "{refunds: [{amount: 5}]}").expectFaults(400, "refunds UNKNOWN_FIELD");
        http.patch(FIRST, "{reviews: [{stars: 5}]}").expect(401);
        site.as("ann").patch(FIRST, "{reviews: [{stars: 5}]}").expect(403);
        Client critic = site.as("ben", "critic");
        critic.patch(FIRST, "{reviews: [{id: 1, stars: 2}]}").expect(200);
        critic.patch(FIRST, "{reviews: [{id: 1, stars: 3}]}").expect(403);
        critic.patch(FIRST, "{reviews: {_write_mode: 'replace', data: []}}").expect(403);
        assertThat(site.column("SELECT stars FROM reviews UNION ALL SELECT amount FROM refunds"))
                .containsExactly("2");
    }

    @Test
    void aBodyReachesNoFurtherThroughAScript() {
        String body = "{title: 'x', refunds: [{amount: 5}]}";
        for (String script : List.of(
                "Orders.insert(req.body)",
                "Orders.insert({...req.body, title: 'y'})",
                "Orders.insert([req.body])",
                "Orders.upsert(req.body)",
                "Orders.update(9001, req.body)",
                "Orders.insert({title: 'y', refunds: req.body.refunds.map((row) => row)})")) {
            assertThat(evaluate(http, script, body).expect(400).text()).contains("UNKNOWN_FIELD");
        }
        evaluate(http, "Orders.insert(req.body)", "{title: 'x', reviews: [{stars: 5}]}")
                .expect(401);
        expectOrdersUnchanged();
        evaluate(http, "Orders.insert(req.body)", "{title: 'x', items: [{sku: 'c'}]}")
                .expect(200);
        evaluate(http, "Orders.insert({title: req.body.title, refunds: [{amount: 1}]})", body)
                .expect(200);
        assertThat(site.column("SELECT amount FROM refunds")).containsExactly("1");
    }

    @Test
    void manyToManyRowsNameWhatToLink() {
        http.post(
                        "/api/posts?select=tags(name)&tags.order=name",
                        "{id: 3, tags: [{id: 9003}, 9001, 9001, {name: 'new'}]}")
                .expect(201, "{tags: [{name: 'blue'}, {name: 'new'}, {name: 'red'}]}");
        http.patch("/api/posts/1", "{tags: [9003, {id: 77}]}").expectFaults(409, "tags[1] REFERENCE");
        http.patch("/api/posts/1", "{tags: [{}]}").expectFaults(400, "tags[0].name REQUIRED");
        expectLinks("1 green", "1 red", "2 red", "3 blue", "3 new", "3 red");
    }

    @Test
    void removalFromManyToManyOnlyUnlinks() {
        http.patch("/api/posts/1", "{tags: {_write_mode: 'append', data: [{id: 9001, _delete: true}, 9003]}}")
                .expect(200);
        expectLinks("1 blue", "1 green", "1 red", "2 red");
        http.patch("/api/posts/1", "{tags: [{id: 9001, _delete: true}]}").expect(200);
        expectLinks("1 blue", "1 green", "2 red");
        http.patch("/api/posts/1", "{tags: {_write_mode: 'replace', data: [9001, 9002]}}")
                .expect(200);
        expectLinks("1 green", "1 red", "2 red");
        assertThat(site.column("SELECT name FROM tags")).hasSize(3);
    }

    @Test
    void overAThousandLinksAreMadeAndRemovedInOneRequest() {
        http.patch("/api/posts/2", "{tags: " + many(1200, i -> "{name: 'tag " + i + "'}") + "}")
                .expect(200);
        assertThat(site.column("SELECT count(*) FROM post_tags WHERE post_id = 2"))
                .containsExactly("1201");
        http.patch("/api/posts/2", "{tags: {_write_mode: 'replace', data: []}}").expect(200);
        expectLinks("1 green", "1 red");
    }

    @Test
    void aLargeWriteNamesTheRowThatFailedAndKeepsNoOther() {
        http.post("/api/items", many(3000, i -> "{order_id: 9001, sku: 's" + (i == 2900 ? 7 : i) + "'}"))
                .expectFaults(409, "[2899].sku UNIQUE");
        http.post("/api/items", many(3000, i -> "{order_id: " + (i == 1500 ? 1 : 9001) + ", sku: 's" + i + "'}"))
                .expectFaults(409, "[1499].order_id REFERENCE");
        sendText(http, "POST", "/api/items", "text/csv", "order_id,sku,quantity\n9001,c,1\n9001,d,some")
                .expectFaults(400, "[1].quantity TYPE");
        expectOrdersUnchanged();
    }

    private void expectLinks(String... links) {
        assertThat(site.column("SELECT post_id || ' ' || name FROM post_tags JOIN tags ON id = tag_id ORDER BY 1"))
                .containsExactly(links);
    }
}
