package dev.basil.runtime.site;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class MiddlewareTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.module("orgs/_middleware.js", """
        export default api.middleware(async (req, next) => {
          req.locals.trail = ["outer"];
          if (req.query.stop) return api.forbidden("Stopped");
          const response = await next();
          response.headers.append("x-trail", "outer");
          return req.query.wrap ? { inner: await response.json() } : response;
        });
        """)
                .module("orgs/[org]/_middleware.js", """
        export default api.middleware(async (req, next) => {
          req.locals.trail.push(req.params.org);
          if (req.query.forget) return;
          (await next()).headers.append("x-trail", "inner");
        });
        """)
                .module("orgs/[org]/trail.js", """
        export const get = api.public((req) => (req.query.missing ? api.notFound("No trail") : req.locals.trail));
        export const post = () => true;
        export const put = api.public(() => { throw new Error("Broken"); });
        export const patch = api.public(async function* () { yield "a"; yield "b"; });
        """)
                .module("orgs/teams.js", """
        const Team = schema.define("Team", { id: schema.id(), name: schema.string({ required: true }) });
        const Teams = schema.table(Team, db, "teams", { hooks: { beforeWrite: (team) => ({ ...team, name: team.name?.trim() }) } });
        export default api.resource(Teams, { access: "public", scope: async () => ({ name: op.neq("hidden") }), page: { max: 5000 } });
        """)
                .module("orgs/shop.js", """
        export default api.auth({
          async fetch(request, { req }) {
            const { pathname, search } = new URL(request.url);
            return Response.json([request.method, pathname + search, request.headers.get("x-a"), await request.text(), req.user.id], { status: 202 });
          },
        });
        """)
                .module("orgs/shop/special.js", "export const get = api.public(() => 1);")
                .module("orgsx.js", "export const get = api.public((req) => req.locals);")
                .file("sites/api/old/_middleware.js", "throw new Error('This is shared code that nothing imports');")
                .module(
                        "functions/greet.js",
                        "export const post = api.public((req) => ({ hello: req.body.name, path: req.path }));")
                .module("hook.js", """
        export const post = api.public((req) => [req.headers.authorization, req.user], { authenticate: false });
        export const get = api.public(() => true);
        """);
    }

    @Test
    void middlewareWrapsItsFolderAndBelowOutermostFirst() {
        assertThat(trail(http.get("/api/orgs/7/trail").expect(200, "['outer', '7']")))
                .isEqualTo("inner, outer");
        http.get("/api/orgsx").expect(200, "{}").expectHeader("x-trail", null);
    }

    @Test
    void itRunsAfterTheGateAndMayAnswerItself() {
        http.send("POST", "/api/orgs/7/trail?stop=1").expect(401).expectHeader("x-trail", null);
        http.get("/api/orgs/7/trail?stop=1").expectError(403, "Stopped");
        http.get("/api/orgs/7/trail?wrap=1").expect(200, "{inner: ['outer', '7']}");
        http.get("/api/orgs/7/trail?forget=1").expect(500);
    }

    @Test
    void errorsAndStreamsComeBackAsResponses() {
        assertThat(trail(http.get("/api/orgs/7/trail?missing=1").expectError(404, "No trail")))
                .isEqualTo("inner, outer");
        assertThat(trail(http.send("PUT", "/api/orgs/7/trail").expectError(500, "Internal server error")))
                .isEqualTo("inner, outer");
        assertThat(http.send("PATCH", "/api/orgs/7/trail").expect(200).text()).isEqualTo("ab");
    }

    @Test
    void itWrapsAResourceUnderApiOnlyAndTheLoadSaysSo() {
        http.post("/api/orgs/teams", "{id: 'a', name: ' Herbs '}")
                .expect(201, "{id: 'a', name: 'Herbs'}")
                .expectHeader("Location", "/api/orgs/teams/a")
                .expectHeader("x-trail", "outer");
        http.post("/api/orgs/teams", "{name: 5}")
                .expectHeader("x-trail", "outer")
                .expectFaults(400, "name TYPE");
        http.get("/api/orgs/teams?stop=1").expect(403);
        assertThat(http.accept("application/x-ndjson")
                        .get("/api/orgs/teams?limit=5000&select=id")
                        .expectHeader("x-trail", "outer")
                        .text())
                .isEqualTo("{\"id\":\"a\"}\n");
        http.get("/rest/v1/teams?select=id").expect(200, "[{id: 'a'}]").expectHeader("x-trail", null);
        http.delete("/api/orgs/teams/a").expect(204).expectHeader("x-trail", "outer");
        assertThat(site.basil().sites().get().warnings())
                .anyMatch(
                        warning -> warning.startsWith(
                                "sites/api/orgs/teams.js is wrapped by sites/api/orgs/_middleware.js, but middleware is no access rule"));
    }

    @Test
    void anApplicationServesItsSubtreeWhereNoOtherRouteDoes() {
        Client ann = site.as("ann").header("x-a", "b");
        ann.get("/api/orgs/shop")
                .expect(202, "['GET', '/api/orgs/shop', 'b', '', 'ann']")
                .expectHeader("x-trail", "outer");
        ann.send("PUT", "/api/orgs/shop/a/b?c=1", "application/json", "{é".getBytes(UTF_8))
                .expect(202, "['PUT', '/api/orgs/shop/a/b?c=1', 'b', '{é', 'ann']");
        http.get("/api/orgs/shop/a").expect(401);
        http.get("/api/orgs/shop/special").expect(200, "1");
    }

    @Test
    void functionsAreServedWhereSupabaseInvokesThem() {
        http.post("/functions/v1/greet", "{name: 'Ann'}").expect(200, "{hello: 'Ann', path: '/api/functions/greet'}");
        http.post("/functions/v1/orgsx", "{}").expect(404);
    }

    @Test
    void aPublicHandlerMayCheckItsSendersOwnCredentials() {
        http.bearing("the-senders-secret").post("/api/hook", "{}").expect(200, "['Bearer the-senders-secret', null]");
        site.as("ann").post("/api/hook", "{}").expectAt("/1", "null");
        http.bearing("the-senders-secret").get("/api/hook").expect(401);
    }

    private static String trail(Answer answer) {
        return String.join(", ", answer.response().headers().allValues("x-trail"));
    }
}
