package dev.basil.reads;

import static dev.basil.reads.Fixtures.expectCode;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Answer;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FormatsTest extends OnBothDatabases {
    private static final String OBJECT = "application/vnd.pgrst.object+json";
    private static final String NDJSON = "application/x-ndjson";

    @Override
    protected void prepare(TestSite site) {
        site.setting("rest", "{ max_rows: 5000, aggregates: false }").sql("""
                CREATE TABLE notes (id integer PRIMARY KEY, body text, done boolean, parent_id integer REFERENCES notes);
                INSERT INTO notes VALUES (1, 'a, "b"', true, NULL), (2, NULL, false, 1), (3, '', NULL, 1), (4, '=1+1', NULL, NULL), (5, 'x
                y', NULL, NULL);
                CREATE TABLE lines (id integer PRIMARY KEY, digits text);
                INSERT INTO lines SELECT n, CASE n WHEN 5900 THEN 'none' ELSE '1' END FROM %s;
                """.formatted(Fixtures.numbers(6000)));
        Fixtures.serve(site, "notes");
        Fixtures.serve(site, "lines", "lines", "access: 'public', page: { max: 6000 }");
    }

    @Test
    void theBestAcceptedTypeIsChosen() {
        http.get("/rest/v1/notes").expectHeader("Content-Type", "application/json; charset=utf-8");
        http.accept("text/html, application/json;q=0.2, text/csv;q=0.5")
                .get("/rest/v1/notes")
                .expectHeader("Content-Type", "text/csv; charset=utf-8");
        expectCode(http.accept("image/png").get("/rest/v1/notes"), 406, "PGRST107");
    }

    @Test
    void theSingularTypeGivesOneObject() {
        http.accept(OBJECT)
                .get("/rest/v1/notes?select=id&id=eq.1")
                .expect(200, "{id:1}")
                .expectHeader("Content-Type", OBJECT + "; charset=utf-8");
        http.accept(OBJECT).get("/rest/v1/notes?select=id&limit=1").expect(200, "{id:1}");
    }

    @Test
    void theSingularTypeRefusesNoneOrSeveral() {
        expectCode(http.accept(OBJECT).get("/rest/v1/notes?id=eq.9"), 406, "PGRST116")
                .expectAt("/details", "'The result contains 0 rows'");
        expectCode(http.accept(OBJECT).get("/rest/v1/notes"), 406, "PGRST116")
                .expectAt("/details", "'The result contains 5 rows'");
    }

    @Test
    void nullsAreStrippedAtEveryDepth() {
        http.accept("application/vnd.pgrst.array+json;nulls=stripped")
                .get("/rest/v1/notes?select=parent_id,notes(body,done)&id=eq.1")
                .expect(200, "[{notes:[{done:false}, {body:''}]}]");
        http.accept(OBJECT + ";nulls=stripped")
                .get("/rest/v1/notes?id=eq.2")
                .expect(200, "{id:2, done:false, parent_id:1}");
    }

    @Test
    void csvQuotesWhatItMustAndKeepsNullApartFromEmptyText() {
        assertThat(text("text/csv", "/rest/v1/notes?select=id,text:body"))
                .isEqualTo("id,text\n1,\"a, \"\"b\"\"\"\n2,\n3,\"\"\n4,=1+1\n5,\"x\ny\"");
    }

    @Test
    void csvUnderApiIsSafeToOpenInASpreadsheet() {
        assertThat(text("text/csv", "/api/notes?select=body,done&id=in.(2,4)"))
                .isEqualTo("body,done\n,false\n'=1+1,\n");
        assertThat(text("text/csv", "/api/notes?select=id,body&id=eq.9")).isEqualTo("id,body\n");
    }

    @Test
    void ndjsonPutsEachRowOnOneLine() {
        assertThat(lines("/api/notes?select=body,notes(id)&id=in.(1,5)"))
                .containsExactly(
                        Answer.lenient("{body:'a, \"b\"', notes:[{id:2},{id:3}]}"),
                        Answer.lenient("{body:'x\\ny', notes:[]}"));
        assertThat(text(NDJSON, "/rest/v1/notes?id=eq.9")).isEmpty();
    }

    @Test
    void aLongNdjsonAnswerIsStreamedUpToTheCap() {
        http.accept(NDJSON)
                .get("/rest/v1/lines")
                .expectHeader("Transfer-Encoding", "chunked")
                .expectHeader("Content-Type", NDJSON + "; charset=utf-8");
        assertThat(lines("/rest/v1/lines?offset=10"))
                .extracting(row -> row.path("id").intValue())
                .isEqualTo(IntStream.rangeClosed(11, 5010).boxed().toList());
        assertThat(lines("/api/lines?limit=9999")).hasSize(6000);
    }

    @Test
    void aStreamThatFailsAtOnceIsAnOrdinaryError() {
        expectCode(http.accept(NDJSON).get("/rest/v1/lines?select=nothing"), 400, "42703");
        expectCode(http.accept(NDJSON).get("/rest/v1/lines?id=eq.x"), 400, "22P02");
    }

    @Test
    void aStreamThatFailsLateIsBrokenOffRatherThanEnded() {
        String padding = "a".repeat(60) + ":id,";
        assertThatThrownBy(() -> http.accept(NDJSON).get("/api/lines?limit=6000&select=" + padding + "digits::int"))
                .hasRootCauseInstanceOf(IOException.class);
        http.get("/api/lines/1").expect(200, "{id:1, digits:'1'}");
    }

    @Test
    void headOfAStreamHasNoBody() {
        assertThat(http.accept(NDJSON)
                        .send("HEAD", "/rest/v1/lines")
                        .expect(200)
                        .text())
                .isEmpty();
    }

    @Test
    void aggregatesCanBeTurnedOff() {
        expectCode(http.get("/rest/v1/notes?select=id.sum()"), 400, "PGRST123");
        http.get("/api/notes?select=notes(id.max())").expectError(400, "Use of aggregate functions is not allowed");
        http.get("/rest/v1/notes?select=notes(count)&id=eq.1").expect(200, "[{notes:[{count:2}]}]");
    }

    private String text(String type, String url) {
        return http.accept(type).get(url).expect(200).text();
    }

    private List<JsonNode> lines(String url) {
        return text(NDJSON, url).lines().map(Json::parse).toList();
    }
}
