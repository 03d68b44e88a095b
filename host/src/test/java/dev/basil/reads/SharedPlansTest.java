package dev.basil.reads;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Reads of one shape share a plan, so each test asks the same thing twice over, with other values or as somebody else. */
class SharedPlansTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.sql("""
                CREATE TABLE teams (id integer PRIMARY KEY, name text);
                CREATE TABLE tasks (id integer PRIMARY KEY, team_id integer REFERENCES teams, owner text, cost integer);
                CREATE TABLE bans (team integer);
                CREATE TABLE tips (id integer PRIMARY KEY);
                CREATE TABLE notes (id integer PRIMARY KEY, team_id integer REFERENCES teams, lang text);
                INSERT INTO teams VALUES (1, 'red'), (2, 'blue');
                INSERT INTO tasks VALUES (1, 1, 'ann', 5), (2, 2, 'bob', 50), (3, 1, 'bob', 7);
                INSERT INTO bans VALUES (2);
                INSERT INTO tips VALUES (1);
                INSERT INTO notes VALUES (1, 1, 'en'), (2, 1, 'fr');""")
                .module("teams.js", "export default api.resource(db.table('teams'), { access: 'public' });")
                .module("tasks.js", """
                export const Tasks = db.table("tasks", {
                  policy: { read: op.or({ owner: caller.id }, { team_id: caller.claim("team") }, caller.hasRole("auditor")) },
                  fields: { cost: { read: { owner: caller.id } } },
                });
                export default api.resource(Tasks, { access: "public" });""")
                .module("tips.js", """
                export default api.resource(db.table("tips", { policy: { read: op.not(op.exists("bans", { team: caller.claim("team") })) } }));""")
                .module("notes.js", """
                export default api.resource(db.table("notes"), { access: "public", scope: (req) => ({ lang: req.headers.lang }) });""")
                .module("cheap.js", """
                import { Tasks } from "./tasks.js";
                export const post = api.public((req) => Tasks.unrestricted().where({ cost: op.lt(req.body.most) }, { select: "id" }));""");
    }

    @Test
    void eachReadGetsItsOwnValuesInTheirOwnPlaces() {
        String url = "/api/teams?select=id,tasks(id)&tasks.id=gt.%d&or=(name.eq.%s,id.gt.%d)";
        site.as("eve", "auditor").get(url.formatted(1, "red", 9)).expect(200, "[{id:1,tasks:[{id:3}]}]");
        site.as("eve", "auditor").get(url.formatted(0, "none", 1)).expect(200, "[{id:2,tasks:[{id:2}]}]");
    }

    @Test
    void eachCallerIsHeldToTheRulesAsThemselves() {
        String url = "/api/tasks?select=id,cost";
        inTeam("ann", "1").get(url).expect(200, "[{id:1,cost:5},{id:3,cost:null}]");
        inTeam("bob", "2").get(url).expect(200, "[{id:2,cost:50},{id:3,cost:7}]");
        site.as("ann").get(url).expect(200, "[{id:1,cost:5}]");
        site.as("ann", "auditor").get(url).expect(200, "[{id:1,cost:5},{id:2,cost:null},{id:3,cost:null}]");
        http.get(url).expect(200, "[]");
        inTeam("cat", "2").get(url).expect(200, "[{id:2,cost:null}]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"null", "'one'", "1.5", "[1]"})
    void aClaimThatIsMissingOrUnfitGrantsNothingAfterOneThatWasSound(String team) {
        inTeam("cat", "1").get("/api/tasks?select=id").expect(200, "[{id:1},{id:3}]");
        inTeam("cat", team).get("/api/tasks?select=id").expect(200, "[]");
    }

    @Test
    void aMissingClaimGrantsNothingUnderNotWhoeverAskedBefore() {
        site.as("cat").get("/api/tips").expect(200, "[]");
        inTeam("ann", "1").get("/api/tips").expect(200, "[{id:1}]");
        site.as("cat").get("/api/tips").expect(200, "[]");
        inTeam("bob", "2").get("/api/tips").expect(200, "[]");
    }

    @Test
    void aScopeIsAskedForEachRequestAlsoInAnEmbed() {
        http.header("lang", "en").get("/api/notes?select=id").expect(200, "[{id:1}]");
        http.header("lang", "fr").get("/api/notes?select=id").expect(200, "[{id:2}]");
        http.header("lang", "en").get("/api/teams/1?select=notes(id)").expect(200, "{notes:[{id:1}]}");
        http.header("lang", "fr").get("/api/teams/1?select=notes(id)").expect(200, "{notes:[{id:2}]}");
    }

    @Test
    void aBadValueIsRefusedAndSpoilsNothing() {
        http.get("/api/teams?id=eq.1").expect(200, "[{id:1,name:'red'}]");
        http.get("/api/teams?id=eq.one").expectError(400, "invalid input syntax for type integer: \"one\"");
        http.get("/api/teams?id=eq.2").expect(200, "[{id:2,name:'blue'}]");
    }

    @Test
    void aValueThatNeedsOtherSqlGetsIt() {
        http.post("/api/cheap", "{most:7}").expect(200, "[{id:1}]");
        http.post("/api/cheap", "{most:7.5}").expect(200, "[{id:1},{id:3}]");
        http.post("/api/cheap", "{most:{a:1}}").expect(400);
    }

    @Test
    void eachListGetsItsOwnItems() {
        http.get("/api/teams?select=id&id=in.(1,9)").expect(200, "[{id:1}]");
        http.get("/api/teams?select=id&id=in.(8,2)").expect(200, "[{id:2}]");
        http.get("/api/teams?select=id&id=in.(8,2,1)").expect(200, "[{id:1},{id:2}]");
        http.get("/api/teams?select=id&id=in.(8,x)").expectError(400, "invalid input syntax for type integer: \"x\"");
        http.get("/api/teams?select=id&id=gt(all).{0,1}").expect(200, "[{id:2}]");
        http.get("/api/teams?select=id&id=gt(all).{0,0}").expect(200, "[{id:1},{id:2}]");
    }

    @Test
    void eachPatternGetsItsOwnText() {
        http.get("/api/teams?select=id&name=like.r*").expect(200, "[{id:1}]");
        http.get("/api/teams?select=id&name=like.*ue").expect(200, "[{id:2}]");
        http.get("/api/teams?select=id&name=ilike.R*").expect(200, "[{id:1}]");
        http.get("/api/teams?select=id&name=ilike.B*").expect(200, "[{id:2}]");
        http.get("/api/teams?select=id&name=match.^b").expect(200, "[{id:2}]");
        http.get("/api/teams?select=id&name=match.d$").expect(200, "[{id:1}]");
        http.get("/api/teams?select=id&name=match.(").expect(400);
        http.get("/api/teams?select=id&name=icontains.LU").expect(200, "[{id:2}]");
        http.get("/api/teams?select=id&name=icontains._").expect(200, "[]");
    }

    @Test
    void eachPageGetsItsOwnOffset() {
        for (int offset = 0; offset < 3; offset++) {
            Answer page = site.as("eve", "auditor").get("/api/tasks?select=id&limit=1&offset=" + offset);
            page.expect(200, "[{id:" + (offset + 1) + "}]");
            assertThat(page.header("Content-Range")).isEqualTo(offset + "-" + offset + "/*");
        }
    }

    private Client inTeam(String subject, String team) {
        return site.with(Json.object().put("sub", subject).set("team", Answer.lenient(team)));
    }
}
