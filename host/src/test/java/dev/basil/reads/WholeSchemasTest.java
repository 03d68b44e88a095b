package dev.basil.reads;

import static dev.basil.reads.Fixtures.expectCode;

import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The pool has one connection, so whatever a request left on it, the next would find. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class WholeSchemasTest {
    private final String run = UUID.randomUUID().toString().substring(0, 8);
    private final String visitor = "visitor_" + run;
    private final String member = "member_" + run;
    private TestSite site;
    private Client http;
    private Client ann;

    @BeforeAll
    void start() {
        site = new TestSite(Backend.POSTGRES);
        site.sql(Fixtures.script("schemas.sql").replace("VISITOR", visitor).replace("MEMBER", member))
                .setting("database", "{ url: " + Json.quote(site.databaseUrl()) + ", pool: 1 }")
                .setting(
                        "rest",
                        "{ schemas: [shop, archive], anon_role: " + visitor
                                + ", extra_search_path: [tools], pre_request: tools.before_request }")
                .module("connection.js", """
                        export const get = api.public(() => db.query(`SELECT current_user::text AS role, pg_backend_pid() AS pid,
                          concat(current_setting('request.jwt.claims', true), current_setting('request.headers', true),
                            current_setting('app.greeting', true), current_setting('response.status', true)) AS leftovers,
                          current_setting('search_path') AS path, current_setting('work_mem') AS memory, current_setting('timezone') AS zone,
                          current_setting('statement_timeout') AS timeout, current_setting('transaction_read_only') AS read_only`));""");
        http = site.start().anonymous();
        ann = site.as("ann", member);
    }

    @AfterAll
    void close() {
        site.stop()
                .sql("DROP OWNED BY %1$s, %2$s; DROP ROLE %1$s, %2$s".formatted(visitor, member))
                .close();
    }

    @Test
    void aRequestRunsAsItsTokensRoleOrElseTheAnonymousOne() {
        http.get("/rest/v1/context?select=role").expect(200, "[{role:'" + visitor + "'}]");
        ann.get("/rest/v1/context?select=role,memory").expect(200, "[{role:'" + member + "', memory:'7MB'}]");
        site.with(Json.object().put("sub", "x"))
                .get("/rest/v1/context?select=role")
                .expect(200, "[{role:'" + visitor + "'}]");
    }

    @Test
    void aRoleThatDoesNotExistIsRefused() {
        site.as("x", "nobody_" + run).get("/rest/v1/items").expect(401);
        site.as("x", "none").get("/rest/v1/items").expect(401);
    }

    @Test
    void grantsDecide() {
        expectCode(http.get("/rest/v1/orders?select=id"), 401, "42501").expectHeader("WWW-Authenticate", "Bearer");
        expectCode(http.get("/rest/v1/items?select=orders(id)"), 401, "42501");
        expectCode(ann.get("/rest/v1/orders?select=margin"), 403, "42501");
    }

    @Test
    void rowSecurityHoldsInEmbedsCountsAndStreams() {
        ann.prefer("count=exact")
                .get("/rest/v1/orders?select=id")
                .expect(200, "[{id:1}]")
                .expectHeader("Content-Range", "0-0/1");
        site.as("ben", member).get("/rest/v1/items?select=orders(id)").expect(200, "[{orders:[{id:2}]}]");
        ann.accept("application/x-ndjson").get("/rest/v1/orders?select=id").expect(200, "{id:1}");
    }

    @Test
    void sqlSeesTheRequest() {
        ann.header("X-Tenant", "blue")
                .header("Cookie", "theme=dark; a=b")
                .get("/rest/v1/context?select=claims->>sub,headers->>x-tenant,cookies,method,path")
                .expect(
                        200,
                        "[{sub:'ann', 'x-tenant':'blue', cookies:{theme:'dark', a:'b'}, method:'GET', path:'/context'}]");
    }

    @Test
    void aPreferredTimeZoneShapesTimes() {
        http.prefer("timezone=Asia/Tokyo")
                .get("/rest/v1/context?select=noon")
                .expect(200, "[{noon:'2024-01-01T21:00:00+09:00'}]")
                .expectHeader("Preference-Applied", "timezone=Asia/Tokyo");
    }

    @Test
    void acceptProfileChoosesTheSchema() {
        http.get("/rest/v1/items?select=name").expect(200, "[{name:'pen'}]").expectHeader("Content-Profile", "shop");
        http.header("Accept-Profile", "archive")
                .get("/rest/v1/items?select=name")
                .expect(200, "[{name:'quill'}]")
                .expectHeader("Content-Profile", "archive");
        expectCode(http.header("Accept-Profile", "archive").get("/rest/v1/orders"), 404, "PGRST205");
    }

    @Test
    void otherSchemasAreOutOfReach() {
        expectCode(http.header("Accept-Profile", "private").get("/rest/v1/secrets"), 406, "PGRST106");
        expectCode(http.get("/rest/v1/private.secrets"), 404, "PGRST205");
        expectCode(http.get("/rest/v1/items?select=secrets(*)"), 400, "PGRST200");
        expectCode(http.get("/rest/v1/pg_roles"), 404, "PGRST205");
        http.get("/api/items").expect(404);
    }

    @Test
    void theExtraSearchPathFollowsTheSchema() {
        http.get("/rest/v1/context?select=schemas").expect(200, "[{schemas:'shop,tools'}]");
        http.get("/rest/v1/items?select=shout").expect(200, "[{shout:'PEN'}]");
    }

    @Test
    void aReadCannotWrite() {
        expectCode(http.get("/rest/v1/next_ticket"), 405, "25006");
    }

    @Test
    void preRequestRunsFirstUnderTheRole() {
        ann.header("X-Do", "greet")
                .get("/rest/v1/context?select=greeting")
                .expect(200, "[{greeting:'hello " + member + "'}]");
    }

    @Test
    void preRequestMayRefuseOrShapeTheResponse() {
        http.header("X-Do", "refuse")
                .get("/rest/v1/items")
                .expect(400, "{code:'P0001', message:'Not today', details:'Closed', hint:'Try tomorrow'}");
        expectCode(http.header("X-Do", "charge").get("/rest/v1/items"), 402, "PT402");
        http.header("X-Do", "teapot").get("/rest/v1/items").expect(418).expectHeader("Cache-Control", "max-age=9");
    }

    @ParameterizedTest
    @CsvSource({
        "greet,items,200",
        "teapot,items,418",
        "linger,items,200",
        "refuse,items,400",
        "linger,orders,403",
        "linger,items?id=eq.x,400"
    })
    void nothingOutlivesItsRequest(String action, String url, int status) {
        String before = http.get("/api/connection")
                .expect(200)
                .expectAt("/0/leftovers", "''")
                .text();
        ann.header("X-Do", action)
                .prefer("timezone=Asia/Tokyo")
                .get("/rest/v1/" + url)
                .expect(status);
        http.get("/api/connection").expect(200, before);
    }

    @Test
    void notifyReadsTheCatalogAgain() throws InterruptedException {
        site.sql("CREATE VIEW shop.latest AS SELECT 1 AS id; GRANT SELECT ON shop.latest TO " + visitor
                + "; NOTIFY pgrst, 'reload schema'");
        for (int tries = 0; tries < 600 && http.get("/rest/v1/latest").status() == 404; tries++) {
            Thread.sleep(50);
        }
        http.get("/rest/v1/latest").expect(200, "[{id:1}]");
    }

    @Test
    void withoutAnAnonymousRoleATokenIsNeeded() {
        try (TestSite closed = new TestSite(Backend.POSTGRES)
                .setting("rest", "{ schemas: [public] }")
                .start()) {
            expectCode(closed.anonymous().get("/rest/v1/anything"), 401, "PGRST302");
        }
    }
}
