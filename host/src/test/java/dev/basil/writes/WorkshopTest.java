package dev.basil.writes;

import static dev.basil.writes.Fixtures.atOnce;
import static dev.basil.writes.Fixtures.expectCode;
import static dev.basil.writes.Fixtures.many;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.CompletableFuture;
import java.util.function.Supplier;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** PostgreSQL's less common kinds of column, function and table, in a whole schema and as resources. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class WorkshopTest {
    private final String visitor = "visitor_" + UUID.randomUUID().toString().substring(0, 8);
    private TestSite site;
    private Client http;
    private Client shown;

    @BeforeAll
    void start() {
        site = new TestSite(Backend.POSTGRES);
        site.sql("CREATE ROLE %1$s; GRANT %1$s TO CURRENT_USER".formatted(visitor))
                .sql(Fixtures.resource("workshop.sql").replace("VISITOR", visitor))
                .setting("rest", "{ schemas: [public], anon_role: " + visitor + " }");
        Map.of("kit", "tools", "names", "tool_names", "tins", "paints", "boxes", "crates")
                .forEach((name, table) -> site.module(
                        name + ".js",
                        "export default api.resource(db.table('%s'), { access: 'public' });".formatted(table)));
        http = site.start().anonymous();
        shown = http.prefer("return=representation");
    }

    @BeforeEach
    void fill() {
        site.sql("""
                TRUNCATE log, makers, tools, loans, crates, paints;
                INSERT INTO makers VALUES (1, 'ash'), (2, 'elm');
                INSERT INTO tools VALUES (1, 'saw', 1)""");
    }

    @AfterAll
    void close() {
        site.stop().sql("DROP OWNED BY %1$s; DROP ROLE %1$s".formatted(visitor)).close();
    }

    @Test
    void aComputedColumnMustBeOnTheSearchPath() {
        http.get("/rest/v1/tools?select=loud,noisy").expect(200, "[{loud: 'SAW', noisy: 'saw'}]");
        expectCode(http.get("/rest/v1/tools?select=hidden"), 400, "42703");
        expectCode(http.get("/rest/v1/kit?select=hidden"), 400, "42703");
    }

    @Test
    void aResourceHasNoComputedColumnThatCouldWriteOrGiveRows() {
        http.get("/rest/v1/kit?select=loud").expect(200, "[{loud: 'SAW'}]");
        expectCode(http.get("/rest/v1/kit?select=noisy"), 400, "42703");
        expectCode(http.get("/rest/v1/kit?select=builder"), 400, "42703");
    }

    @Test
    void aLimitedWriteSparesARowThatStopsMatching() throws SQLException {
        whileHolding("UPDATE tools SET lent = true", () -> http.delete("/rest/v1/kit?lent=is.false&order=id&limit=1"))
                .expect(204);
        assertThat(site.column("SELECT name FROM tools")).containsExactly("saw");
    }

    @Test
    void ofWritersWithOneVersionOfAViewsRowOneWins() {
        Client careful = http.header("If-Match", http.get("/api/names/1").header("ETag"));
        assertThat(atOnce(8, i -> careful.patch("/api/names/1", "{name: 'saw " + i + "'}")))
                .extracting(Answer::status)
                .containsOnly(200, 412)
                .containsOnlyOnce(200);
    }

    @Test
    void aDeleteShowsOnlyTheRowsThatRowSecurityLetGo() {
        site.sql("INSERT INTO loans VALUES (1, 1, 0), (2, 2, 5)");
        shown.delete("/rest/v1/loans?select=id,makers(name)").expect(200, "[{id: 1, makers: {name: 'ash'}}]");
    }

    @Test
    void aWriteReadsOnlyTheColumnsThatItsAnswerNeeds() {
        shown.post(
                        "/rest/v1/loans?select=id,makers(name)&order=due",
                        "[{id: 1, maker_id: 1, due: 9, pledge: 'a'}, {id: 2, maker_id: 2, due: 3, pledge: 'b'}]")
                .expect(201, "[{id: 2, makers: {name: 'elm'}}, {id: 1, makers: {name: 'ash'}}]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/rest/v1/crates", "/rest/v1/boxes"})
    void hstoreComesBackFromEveryWrite(String url) {
        shown.post(url, "{id: 1, labels: 'a=>b'}").expect(201, "[{id: 1, labels: {a: 'b'}}]");
        shown.patch(url + "?select=labels", "{id: 1, labels: 'c=>d'}").expect(200, "[{labels: {c: 'd'}}]");
        shown.delete(url + "?select=labels").expect(200, "[{labels: {c: 'd'}}]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"/rest/v1/paints", "/rest/v1/tins"})
    void aDomainIsWrittenAndFoundInItsOwnRepresentations(String url) {
        shown.put(url + "?id=eq.ff", "{id: '#ff', trim: '#1'}").expect(201, "[{id: '#ff', trim: '#1'}]");
        shown.put(url + "?id=eq.ff", "{id: '#ff', trim: '#2'}").expect(200, "[{id: '#ff', trim: '#2'}]");
        expectCode(http.put(url + "?id=eq.ff", "{id: '#aa', trim: '#3'}"), 400, "PGRST115");
        shown.patch(url + "?order=id&limit=1", "{trim: '#10'}").expect(200, "[{id: '#ff', trim: '#10'}]");
        assertThat(site.column("SELECT id + trim FROM paints")).containsExactly("271");
    }

    @Test
    void aBulkInsertIsOneStatement() {
        http.post("/rest/v1/nails", many(10_000, i -> "{a: 1, b: 2, c: 3}")).expect(201);
        assertThat(site.column("SELECT entry FROM log")).containsExactly("nails");
    }

    @Test
    void aTableWithoutColumnsTakesRows() {
        shown.post("/rest/v1/blanks", "{}").expect(201, "[{}]");
        http.post("/rest/v1/blanks", "[{}, {}]").expect(201);
        assertThat(site.column("SELECT count(*) FROM blanks")).containsExactly("3");
    }

    @ParameterizedTest
    @ValueSource(strings = {"limit=0", "entry=in.()"})
    void aVolatileFunctionRunsThoughNoRowIsWanted(String query) {
        http.post("/rest/v1/rpc/knock?" + query, "{}").expect(200, "[]");
        assertThat(site.column("SELECT entry FROM log")).containsExactly("knock");
    }

    @Test
    void aVariadicParameterWithADefaultMayBeLeftOut() {
        http.post("/rest/v1/rpc/listed", "{glue: '-'}").expect(200, "'a-b'");
        http.get("/rest/v1/rpc/listed?glue=-&words=c&words=d").expect(200, "'c-d'");
    }

    @Test
    void anAggregateRendersItsTablesRowsFromReadsCallsAndWrites() {
        Client names = http.accept("text/x-names");
        expectText(
                names.prefer("count=exact")
                        .get("/rest/v1/makers?order=id.desc&limit=1")
                        .expectHeader("Content-Range", "0-0/2"),
                206,
                "text/x-names",
                "elm;");
        expectText(names.get("/rest/v1/rpc/all_makers?order=id"), 200, "text/x-names", "ash;elm;");
        Client writing = names.prefer("return=representation");
        expectText(writing.post("/rest/v1/makers", "{id: 3, name: 'oak'}"), 201, "text/x-names", "oak;");
        expectText(writing.delete("/rest/v1/makers?id=eq.9"), 200, "text/x-names", "");
        expectCode(names.get("/rest/v1/makers?select=name"), 406, "PGRST107");
        expectCode(names.get("/rest/v1/tools"), 406, "PGRST107");
        http.accept("application/json, text/x-names")
                .get("/rest/v1/makers?id=eq.1")
                .expect(200, "[{id: 1, name: 'ash'}]");
    }

    @Test
    void aHandlerMayTakeAnyRowOrAnswerAnyType() {
        expectText(
                http.accept("application/x-rows").get("/rest/v1/tools?select=id,name"),
                200,
                "application/x-rows",
                "(1,saw)");
        expectText(http.get("/rest/v1/poster?order=name"), 200, "application/octet-stream", "ASHELM");
        expectText(
                http.accept("image/png").get("/rest/v1/poster?order=name"), 200, "application/octet-stream", "ASHELM");
    }

    @Test
    void geoJsonIsACollectionOfEachRowsFeature() {
        http.accept("application/geo+json")
                .get("/rest/v1/tools?select=name")
                .expect(200, "{type: 'FeatureCollection', features: [{type: 'Feature', properties: {name: 'saw'}}]}")
                .expectHeader("Content-Type", "application/geo+json; charset=utf-8");
    }

    @Test
    void aPlanIsNotOnOffer() {
        expectCode(http.accept("application/vnd.pgrst.plan").get("/rest/v1/tools"), 406, "PGRST107");
        expectCode(http.accept("application/vnd.pgrst.plan+json").get("/rest/v1/poster"), 406, "PGRST107");
    }

    private static void expectText(Answer answer, int status, String type, String text) {
        assertThat(answer.expect(status).expectHeader("Content-Type", type).text())
                .isEqualTo(text);
    }

    /** Commits the change only once the request has come to wait for it. */
    private Answer whileHolding(String change, Supplier<Answer> request) throws SQLException {
        try (Connection other = site.connect();
                Statement statement = other.createStatement()) {
            other.setAutoCommit(false);
            statement.execute(change);
            CompletableFuture<Answer> answer = CompletableFuture.supplyAsync(request);
            while (site.column(
                            "SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")
                    .isEmpty()) {
                assertThat(answer).isNotDone();
            }
            other.commit();
            return answer.join();
        }
    }
}
