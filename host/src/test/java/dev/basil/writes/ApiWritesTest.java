package dev.basil.writes;

import static dev.basil.writes.Fixtures.atOnce;
import static dev.basil.writes.Fixtures.sendText;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import java.util.List;
import org.junit.jupiter.api.Test;

class ApiWritesTest extends OnOrders {
    private static final String ITEM = "/api/items/9001";

    @Test
    void postGivesTheRowAndItsLocation() {
        http.post("/api/posts", "{id: 3}").expect(201, "{id: 3, title: null}").expectHeader("Location", "/api/posts/3");
        http.post("/api/posts", "[{id: 4}, {id: 5, title: 'five'}]")
                .expect(201, "[{id: 4, title: null}, {id: 5, title: 'five'}]");
        assertThat(http.prefer("return=minimal")
                        .post("/api/posts", "{id: 6}")
                        .expect(201)
                        .text())
                .isEmpty();
    }

    @Test
    void patchKeepsWhatIsLeftOutAndPutResetsIt() {
        http.patch(ITEM + "?select=sku,quantity", "{quantity: 4}").expect(200, "{sku: 'a', quantity: 4}");
        http.put(ITEM + "?select=sku,quantity", "{order_id: 9001, sku: 'c'}").expect(200, "{sku: 'c', quantity: 1}");
        http.put(ITEM, "{order_id: 9001}").expectFaults(400, "sku REQUIRED");
        http.patch(ITEM, "{id: 5}").expectFaults(400, "id READ_ONLY");
    }

    @Test
    void aRowThatIsNotThereIs404() {
        http.delete(ITEM).expect(204);
        http.delete(ITEM).expect(404);
        http.patch(ITEM, "{quantity: 2}").expect(404);
        http.put(ITEM, "{order_id: 9001, sku: 'a'}").expect(404);
    }

    @Test
    void patchAndDeleteNeedAnIdOrAFilter() {
        for (String query : List.of("", "?select=id", "?order=id&limit=5", "?select=id,parts(id)&parts.id=eq.1")) {
            http.patch("/api/items" + query, "{quantity: 2}")
                    .expectError(400, "PATCH needs an id or a filter, since it would reach every row");
            http.delete("/api/items" + query).expect(400);
        }
        expectOrdersUnchanged();
        http.patch("/api/items?order_id=eq.9001&select=sku&order=sku", "{quantity: 2}")
                .expect(200, "[{sku: 'a'}, {sku: 'b'}]");
        http.delete("/api/items?sku=eq.z").expect(204);
        expectItems("first a2", "first b2");
    }

    @Test
    void aBodyThatIsNoRowIsRefused() {
        for (String body : List.of("null", "5", "'text'", "[5]")) {
            http.post("/api/items", body).expect(400);
            http.patch(ITEM, body).expect(400);
        }
        http.send("POST", "/api/items").expect(400);
        sendText(http, "POST", "/api/items", "text/xml", "<a/>").expect(415);
        expectOrdersUnchanged();
    }

    @Test
    void aLongQueryReadsAndPassesTheGateOfItsRealMethod() {
        http.send("QUERY", "/api/items", "{select: 'sku', id: 'in.(9001,9003)'}")
                .expect(200, "[{sku: 'a'}, {sku: 'z'}]");
        http.header("X-HTTP-Method-Override", "QUERY")
                .post("/api/reviews", "{stars: 'eq.5'}")
                .expect(200, "[]");
        site.as("ben", "critic")
                .header("X-HTTP-Method-Override", "DELETE")
                .post("/api/reviews", "{stars: 'eq.5'}")
                .expect(405);
    }

    @Test
    void aRowThatHasNotChangedIs304() {
        String tag = http.get(ITEM).header("ETag");
        assertThat(http.header("If-None-Match", "\"other\", W/" + tag)
                        .get(ITEM)
                        .expect(304)
                        .expectHeader("ETag", tag)
                        .text())
                .isEmpty();
        http.header("If-None-Match", tag).get(ITEM + "?select=sku").expect(200, "{sku: 'a'}");
        String next = http.patch(ITEM, "{quantity: 2}").header("ETag");
        http.header("If-None-Match", tag).get(ITEM).expect(200).expectHeader("ETag", next);
    }

    @Test
    void anEmbedThatHasChangedIsSentAgain() {
        String url = "/api/orders/9001?select=*,items(quantity)";
        Client cached = http.header("If-None-Match", http.get(url).header("ETag"));
        cached.get(url).expect(304);
        http.patch(ITEM, "{quantity: 2}").expect(200);
        cached.get(url).expect(200);
    }

    @Test
    void aStaleVersionIs412InBothRestApis() {
        Client seen = http.header("If-Match", http.get(ITEM + "?select=sku").header("ETag"));
        seen.patch(ITEM, "{quantity: 2}").expect(200);
        seen.patch(ITEM, "{quantity: 3}").expect(412);
        seen.put(ITEM, "{order_id: 9001, sku: 'c'}").expect(412);
        seen.delete(ITEM).expect(412);
        seen.patch("/rest/v1/items?id=eq.9001", "{quantity: 3}").expect(412);
        seen.put("/rest/v1/items?id=eq.9001", "{id: 9001, order_id: 9001, sku: 'c'}")
                .expect(412);
        seen.delete("/rest/v1/items?id=eq.9001").expect(412);
        expectItems("first a2", "first b1", "second z1");
        http.header("If-Match", http.get(ITEM).header("ETag"))
                .delete("/rest/v1/items?id=eq.9001")
                .expect(204);
    }

    @Test
    void aStarAsksOnlyWhetherTheRowExists() {
        http.header("If-Match", "*").patch(ITEM, "{quantity: 2}").expect(200);
        http.header("If-Match", "*").put("/rest/v1/posts?id=eq.3", "{id: 3}").expect(412);
        http.header("If-None-Match", "*")
                .put("/rest/v1/posts?id=eq.3", "{id: 3}")
                .expect(204);
        http.header("If-None-Match", "*")
                .put("/rest/v1/posts?id=eq.3", "{id: 3}")
                .expect(412);
    }

    @Test
    void ofWritersThatReadTheSameVersionOneWins() {
        Client seen = http.header("If-Match", http.get(ITEM).header("ETag"));
        List<Answer> answers = atOnce(8, i -> seen.patch(ITEM, "{quantity: " + (i + 1) + "}"));
        assertThat(answers).extracting(Answer::status).containsOnly(200, 412).containsOnlyOnce(200);
        assertThat(answers).extracting(Answer::text).contains(http.get(ITEM).text());
    }

    @Test
    void ofWritersThatWouldOnlyCreateOneWins() {
        assertThat(atOnce(
                        8,
                        i -> http.header("If-None-Match", "*")
                                .put("/rest/v1/posts?id=eq.3", "{id: 3, title: '" + i + "'}")))
                .extracting(Answer::status)
                .containsOnly(204, 412)
                .containsOnlyOnce(204);
    }
}
