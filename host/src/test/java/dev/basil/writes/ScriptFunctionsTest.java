package dev.basil.writes;

import static dev.basil.writes.Fixtures.atOnce;
import static dev.basil.writes.Fixtures.expectCode;
import static dev.basil.writes.Fixtures.sendText;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScriptFunctionsTest extends OnBothDatabases {
    private static final String RPC = "/rest/v1/rpc/";
    private static final String FORM = "application/x-www-form-urlencoded";

    @Override
    protected void prepare(TestSite site) {
        site.module("_tables.js", """
                        const Seed = schema.define("Seed", { id: schema.id(), count: schema.integer(), sown: schema.boolean() });
                        export const Seeds = schema.table(Seed, db, "seeds");
                        export const first = Seeds.insert({ count: -1 });""")
                .sql("CREATE TABLE arrivals (context text)")
                .module("rpc/echo.js", """
                        export const get = api.public((req) => req.query.value);
                        export const post = api.public((req) => req.body.value);""")
                .module("rpc/secret.js", "export const post = api.roles(['keeper'], (req) => req.user.id);")
                .module("rpc/refuse.js", "export const post = api.public(() => api.conflict('Not now'));")
                .module("rpc/sow.js", """
                        import { Seeds } from "../_tables.js";
                        export const post = api.public((req) => Seeds.insert({ ...req.body, sown: true }));""")
                .module(
                        "rpc/spread.js",
                        "export const post = api.public((req) => { const { method, path, query, body, user } = { ...req }; return { method, path, query, body: { ...body }, user }; });")
                .module("rpc/meet.js", """
                        import { first } from "../_tables.js";
                        export const post = api.public(() => {
                          db.execute("INSERT INTO arrivals VALUES ('here')");
                          while (db.query("SELECT context FROM arrivals").length < 3);
                          return first.id;
                        });""");
    }

    @ParameterizedTest
    @ValueSource(strings = {"5", "false", "'text'", "''", "'<b>bold</b>'", "[1, 2]", "{a: {b: 'é'}}"})
    void whateverAFunctionReturnsIsJson(String value) {
        http.post(RPC + "echo", "{value: " + value + "}")
                .expect(200, value)
                .expectHeader("Content-Type", "application/json; charset=utf-8");
    }

    @Test
    void aFunctionIsCalledByTheMethodsThatItExports() {
        http.get(RPC + "echo?value=a").expect(200, "'a'");
        http.send("HEAD", RPC + "echo?value=a").expect(200);
        http.post(RPC + "echo", "{}").expect(204);
        http.post("/api/rpc/echo", "{value: 5}").expect(200, "5");
        http.get(RPC + "refuse").expect(405);
        expectCode(http.post(RPC + "absent", "{}"), 404, "PGRST202");
    }

    @Test
    void theRowsOfAPostAreSelectedFromFilteredOrderedAndPaged() {
        String rows = "{value: [{a: 10, b: 'x', c: true, d: {e: [1]}}, {a: 2.5, b: 'y', c: false}, {a: 9, b: null}]}";
        http.post(RPC + "echo?select=a&a=gt.3", rows).expect(200, "[{a: 10}, {a: 9}]");
        http.post(RPC + "echo?select=n:a&order=a&offset=1&limit=1", rows).expect(200, "[{n: 9}]");
        http.post(RPC + "echo?select=b&or=(c.is.false,b.is.null)", rows).expect(200, "[{b: 'y'}, {b: null}]");
        http.post(RPC + "echo?d->e->>0=eq.1", rows).expect(200, "[{a: 10, b: 'x', c: true, d: {e: [1]}}]");
        http.prefer("count=exact")
                .post(RPC + "echo?select=a&a=lt.10&limit=1", rows)
                .expect(200, "[{a: 2.5}]")
                .expectHeader("Content-Range", "0-0/2");
        http.accept("application/vnd.pgrst.object+json")
                .post(RPC + "echo?select=a&b=ilike.Y", rows)
                .expect(200, "{a: 2.5}");
        http.post(RPC + "echo?a=gt.1", "{value: []}").expect(200, "[]");
        http.post(RPC + "echo?select=a", "{value: {a: 1, b: 2}}").expect(200, "{a: 1}");
        http.post(RPC + "echo?limit=5", "{value: [{a: 1}, {a: 'x'}, {a: 9007199254740991}]}")
                .expect(200, "[{a: 1}, {a: 'x'}, {a: 9007199254740991}]");
        http.post(RPC + "echo?select=*", "{value: 5}").expect(200, "5");
        http.get(RPC + "echo?value=eq.1&limit=1").expect(200, "'eq.1'");
    }

    @Test
    void aScriptDoesNotSeeTheParametersThatShapeItsResult() {
        http.post(RPC + "spread?select=query&limit=1&a=1", "{}").expect(200, "{query: {a: '1'}}");
    }

    @Test
    void whatCannotBeAskedOfAResultIsRefused() {
        expectCode(http.post(RPC + "echo?b=eq.1", "{value: [{a: 1}]}"), 400, "42703");
        expectCode(http.post(RPC + "echo?a=eq.1", "{value: 5}"), 400, "BASIL400");
        expectCode(http.post(RPC + "sow?select=pots(*)", "{id: 'never'}"), 400, "BASIL400");
        expectCode(http.post(RPC + "sow?order=a.b.c", "{id: 'never'}"), 400, "PGRST100");
        assertThat(site.column("SELECT id FROM seeds")).doesNotContain("never");
    }

    @Test
    void oneObjectCanBeAskedOfAList() {
        Client one = http.accept("application/vnd.pgrst.object+json");
        one.post(RPC + "echo", "{value: [{a: 1}]}").expect(200, "{a: 1}");
        expectCode(one.post(RPC + "echo", "{value: []}"), 406, "PGRST116");
    }

    @Test
    void gatesHoldAndErrorsHavePostgrestsForm() {
        expectCode(http.post(RPC + "secret", "{}"), 401, "42501");
        expectCode(site.as("ann").post(RPC + "secret", "{}"), 403, "42501");
        site.as("ben", "keeper").post(RPC + "secret", "{}").expect(200, "'ben'");
        http.post(RPC + "refuse", "{}").expect(409).expectAt("/message", "'Not now'");
        expectCode(http.post(RPC + "sow", "{count: 'many'}"), 400, "22P02");
    }

    @Test
    void aSpreadFormIsStillConvertedToTheColumnsTypes() {
        sendText(http, "POST", RPC + "sow", FORM, "id=cress&count=12")
                .expect(200, "{id: 'cress', count: 12, sown: true}");
    }

    @Test
    void aSpreadRequestHasItsParts() {
        sendText(http, "POST", RPC + "spread?a=1", FORM, "b=2&b=3")
                .expect(
                        200,
                        "{method: 'POST', path: '/rest/v1/rpc/spread', query: {a: '1'}, body: {b: ['2', '3']}, user: null}");
    }

    /** Each request waits for the other two, so three contexts must be running. */
    @Test
    void aTopLevelInsertRunsOnceHoweverManyContextsStart() {
        List<Answer> answers = atOnce(3, i -> http.post(RPC + "meet", "{}"));
        List<String> seeds = site.column("SELECT id FROM seeds WHERE count = -1");
        assertThat(seeds).hasSize(1);
        answers.forEach(answer -> answer.expect(200, Json.quote(seeds.get(0))));
    }
}
