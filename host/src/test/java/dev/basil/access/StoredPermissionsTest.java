package dev.basil.access;

import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class StoredPermissionsTest extends OnBothDatabases {
    private static final String URL = "/api/_admin/permissions";

    @Override
    protected void prepare(TestSite site) {
        site.sql("""
                CREATE TABLE teams (id integer PRIMARY KEY, lead text);
                INSERT INTO teams VALUES (1, 'bob'), (2, 'ann');
                CREATE TABLE tasks (id integer PRIMARY KEY, owner text, team_id integer REFERENCES teams, state text DEFAULT 'done', cost integer);""")
                .module("tasks.js", """
                export const Tasks = db.table("tasks", { policy: { read: { id: op.lt(10) }, create: true, update: true } });
                export default api.resource(Tasks, { access: "public" });""")
                .module("teams.js", "export default api.resource(db.table('teams'));")
                .module(
                        "script.js",
                        "import { Tasks } from './tasks.js'; export const get = () => Tasks.all({ select: 'id' });");
    }

    @BeforeEach
    void reset() {
        admin().get(URL)
                .json()
                .forEach(one ->
                        admin().delete(URL + "/" + one.path("id").asText()).expect(204));
        site.sql("""
                DELETE FROM tasks;
                INSERT INTO tasks VALUES (1, 'ann', 1, 'open', 5), (2, 'bob', 2, 'open', 50), (3, 'bob', 1, 'done', NULL), (10, 'ann', 1, 'open', 1);""");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "user ",
                " user",
                "user, editor",
                "a,b",
                "user editor",
                "a|b",
                "*",
                "[a]",
                "user\n",
                "user\u00a0",
                "us\u200ber"
            })
    void whatIsNotTheNameOfOneRoleIsRefused(String role) {
        admin().post(URL, "{table: 'tasks', action: 'read', role: %s}".formatted(Json.quote(role)))
                .expectError(400, "The role " + Json.quote(role) + " is not the name of one role");
        admin().get(URL).expect(200, "[]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"Team Lead", "org/editor", "rédacteur"})
    void aRoleOfATokenSignedElsewhereCanBeNarrowed(String role) {
        admin().post(URL, "{table: 'tasks', action: 'read', role: '%s', filter: {id: {_eq: 2}}}".formatted(role))
                .expect(201);
        site.as("ann", role).get("/api/tasks?select=id").expect(200, "[{id: 2}]");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "role: 'service_role'",
                "role: 'user', filter: {cost: {_eq: 'x'}}",
                "role: 'user', set: {cost: 'x'}"
            })
    void aPermissionThatCouldNotWorkIsRefused(String rest) {
        admin().post(URL, "{table: 'tasks', action: 'update', %s}".formatted(rest))
                .expect(400);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {}                                                                 | [{id:1},{id:2},{id:3}]
            {owner:{_eq:'X-Hasura-User-Id'}}                                   | [{id:1}]
            {owner:'eq.X-Hasura-User-Id'}                                      | [{id:1}]
            'owner=neq.X-Hasura-User-Id&state=eq.open'                         | [{id:2}]
            {or:'(cost.gt.10,cost.is.null)'}                                   | [{id:2},{id:3}]
            {_and:[{state:{_in:['open']}}, {_not:{cost:{_lt:10}}}]}            | [{id:2}]
            {_or:[{cost:{_is_null:true}}, {team_id:{_eq:'X-Hasura-Team-Id'}}]} | [{id:2},{id:3}]
            {teams:{lead:{_eq:'X-Hasura-User-Id'}}}                            | [{id:2}]
            {_exists:{_table:{name:'teams'}, _where:{lead:{_ceq:['$','owner']}, id:{_eq:1}}}} | [{id:2},{id:3}]
            {_not:{owner:{_eq:'X-Hasura-Missing'}}}                            | []
            """)
    void aFilterInEitherSpellingNarrowsThePolicy(String filter, String expected) {
        store("action:'select', filter:" + filter);
        Client ann = site.with(Json.object().put("sub", "ann").put("team_id", 2));
        ann.get("/api/tasks?select=id").expect(200, expected);
        ann.get("/api/script").expect(200, expected);
    }

    @Test
    void aPermissionBindsOnlyItsRoleAndIgnoresHeaders() {
        store("action:'read', filter:{owner:{_eq:'X-Hasura-User-Id'}}");
        ann().header("X-Hasura-User-Id", "bob")
                .header("X-Hasura-Role", "admin")
                .get("/api/tasks?select=id")
                .expect(200, "[{id:1}]");
        ann().get("/api/teams/1?select=tasks(id)").expect(200, "{tasks:[{id:1}]}");
        ann().patch("/api/tasks/2", "{cost:0}").expect(404);
        site.as("ann", "editor").get("/api/tasks?select=count()").expect(200, "[{count:3}]");
    }

    @Test
    void aPermissionCannotAllowWhatTheCodeRefuses() {
        store("action:'delete', filter:{}");
        ann().delete("/api/tasks/1").expect(403);
    }

    @Test
    void columnsBoundWhatIsReadAndWritten() {
        store("action:'read', columns:['id','state']");
        store("action:'update', columns:['state']");
        ann().patch("/api/tasks/1", "{state:'done'}").expect(200, "{id:1, state:'done'}");
        ann().get("/api/tasks?cost=gt.1").expect(400);
        ann().patch("/api/tasks/1", "{cost:0}").expectError(403, "cost is not yours to set");
    }

    @Test
    void checkAndSetHoldForANewRow() {
        store("action:'insert', check:{cost:{_lte:10}}, set:{owner:'X-Hasura-User-Id'}");
        ann().post("/api/tasks", "{id:4, cost:11}").expect(403);
        ann().post("/api/tasks?select=owner", "{id:4, cost:10, owner:'bob'}").expect(201, "{owner:'ann'}");
    }

    @Test
    void aSetValueTakesTheTypeOfItsColumn() {
        store("action:'insert', set:{team_id:'X-Hasura-User-Id'}");
        site.as("2").post("/api/tasks?select=team_id", "{id:4}").expect(201, "{team_id:2}");
    }

    @Test
    void aPutCannotSendASetColumnBackToItsDefault() {
        store("action:'update', set:{state:'review'}");
        ann().put("/api/tasks/1?select=state", "{cost:1}").expect(200, "{state:'review'}");
    }

    @Test
    void anUpdateIsFilteredBeforeAndCheckedAfter() {
        store("action:'update', filter:{state:'eq.open'}, check:{cost:'lt.100'}");
        ann().patch("/api/tasks/3", "{cost:1}").expect(403);
        ann().patch("/api/tasks/1", "{cost:100}").expect(403);
        ann().patch("/api/tasks/1?select=state", "{state:'done'}").expect(200, "{state:'done'}");
    }

    @Test
    void aChangeHoldsFromTheNextRequestAndAfterARestart() {
        String url = URL + "/" + store("action:'read', filter:{id:1}");
        admin().patch(url, "{filter:{id:2}}").expect(200);
        ann().get("/api/tasks?select=id").expect(200, "[{id:2}]");
        http = site.stop().start().anonymous();
        ann().get("/api/tasks?select=id").expect(200, "[{id:2}]");
        admin().delete(url).expect(204);
        ann().get("/api/tasks?select=count()").expect(200, "[{count:3}]");
        admin().get(url).expect(404);
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "table:'nowhere', action:'read'",
                "table:'_basil_users', action:'read'",
                "table:'tasks', action:'list'",
                "table:'tasks', action:'read', fliter:{}",
                "table:'tasks', action:'read', filter:{ownr:{_eq:1}}",
                "table:'tasks', action:'read', filter:{owner:{_equals:1}}",
                "table:'tasks', action:'read', filter:[1]",
                "table:'tasks', action:'read', columns:['ownr']",
                "table:'tasks', action:'read', set:{owner:'x'}"
            })
    void aBadPermissionIsRefusedAndNotStored(String fields) {
        admin().post(URL, "{role:'user', " + fields + "}").expect(400);
        admin().get(URL).expect(200, "[]");
    }

    private String store(String fields) {
        return admin().post(URL, "{table:'tasks', role:'user', " + fields + "}")
                .expect(201)
                .json()
                .path("id")
                .asText();
    }

    private Client admin() {
        return site.as("root", "admin");
    }

    private Client ann() {
        return site.as("ann");
    }
}
