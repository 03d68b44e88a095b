package dev.basil.access;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PoliciesTest extends OnBothDatabases {
    private static final String MERGE = "resolution=merge-duplicates";

    @Override
    protected void prepare(TestSite site) {
        site.module("items.js", """
                export default api.resource(schema.table(schema.define("Item", { id: schema.id(), tenant: schema.integer() }), db, "items", {
                  policy: { read: { tenant: caller.claim("org.id") }, create: { tenant: op.in(caller.claim("tenants")) }, adminBypass: false },
                }));""")
                .module("rivals.js", """
                export default api.resource(schema.table(schema.define("Rival", { id: schema.id(), tenant: schema.integer() }), db, "rivals", {
                  policy: { read: op.or(op.not({ tenant: caller.claim("org.id") }), op.not(op.exists("items", { tenant: caller.claim("org.id") }))) },
                }));""")
                .module("letters.js", """
                export default api.resource(schema.table(schema.define("Letter", { id: schema.id(), text: schema.string() }), db, "letters", {
                  policy: { create: true },
                }));""")
                .module("members.js", """
                export default api.resource(schema.table(schema.define("Member", { id: schema.id(), club: schema.integer(), who: schema.string() }), db, "members", {
                  policy: { read: true, create: op.exists("members", { club: op.outer("club"), who: caller.id }) },
                }));""")
                .module("profiles.js", """
                export default api.resource(schema.table(schema.define("Profile", {
                  id: schema.id(), user_id: schema.string({ unique: true, readOnly: true }), theme: schema.string(),
                }), db, "profiles", {
                  policy: { ...schema.ownedBy("user_id"), update: { user_id: caller.id, theme: op.neq("gold") } },
                }));""")
                .module("pages.js", """
                export default api.resource(schema.table(schema.define("Page", {
                  id: schema.id(), slug: schema.string({ unique: true }), author: schema.string(),
                }), db, "pages", {
                  policy: { set: { author: caller.id }, read: true, create: true, update: true },
                  hooks: { beforeWrite(row) { row.slug = row.slug.toLowerCase(); } },
                }));""")
                .module("slots.js", """
                export default api.resource(schema.table(schema.define("Slot", {
                  id: schema.id(), code: schema.string({ unique: true, write: false }), text: schema.string(),
                }), db, "slots", { policy: { read: true, update: true } }));""")
                .module("qualified.js", """
                const Items = db.table("%s.items");
                export const get = () => ({ count: Items.count() });""".formatted(backend == Backend.SQLITE ? "main" : "public"));
    }

    @BeforeEach
    void reset() {
        site.sql("""
                DELETE FROM items; DELETE FROM rivals;
                INSERT INTO items (id, tenant) VALUES ('a', 1), ('b', 2); INSERT INTO rivals (id, tenant) VALUES ('a', 1), ('b', 2);""");
    }

    @Test
    void aClaimChoosesTheRows() {
        claiming("org:{id:1}").get("/api/items?select=id").expect(200, "[{id:'a'}]");
        claiming("org:{id:'2'}").get("/api/items?select=id").expect(200, "[{id:'b'}]");
        claiming("org:{id:1}").get("/api/rivals?select=id").expect(200, "[{id:'b'}]");
        claiming("tenants:[3,4]").post("/api/items", "{tenant:4}").expect(201);
        claiming("tenants:[3,4]").post("/api/items", "{tenant:1}").expect(403);
    }

    @ParameterizedTest
    @ValueSource(strings = {"other:1", "org:{id:null}", "org:{id:'one'}", "org:{id:{gt:0}}"})
    void aMissingOrUnusableClaimGrantsNothingEvenUnderNot(String claim) {
        claiming(claim).get("/api/items").expect(200, "[]");
        claiming(claim).get("/api/rivals").expect(200, "[]");
        claiming(claim).post("/api/items", "{tenant:1}").expect(403);
    }

    @Test
    void withoutTheBypassAnAdminIsBound() {
        site.as("root", "admin").get("/api/items").expect(200, "[]");
    }

    @Test
    void anActionWithoutARuleIsRefusedAndAnUnreadableRowIsNotReturned() {
        Client ann = site.as("ann").prefer("return=representation");
        ann.post("/rest/v1/letters", "{id:'x', text:'hello'}").expect(201, "[]");
        ann.get("/api/letters").expectError(403, "The rules of letters do not let you read its rows");
        ann.patch("/api/letters/x", "{text:''}").expect(403);
        ann.delete("/api/letters/x").expect(403);
        assertThat(site.column("SELECT text FROM letters")).containsExactly("hello");
    }

    @Test
    void aNewRowCannotVouchForItself() {
        site.sql("INSERT INTO members (id, club, who) VALUES ('m', 1, 'ann')");
        site.as("bob").post("/api/members", "{club:1, who:'bob'}").expect(403);
        site.as("ann").post("/api/members", "{club:1, who:'bob'}").expect(201);
    }

    @Test
    void anUpsertOnAForcedColumnIsJudgedAsAnUpdate() {
        Client ann = site.as("ann").prefer(MERGE);
        String url = "/api/profiles?on_conflict=user_id&select=user_id,theme";
        ann.post(url, "{theme:'light'}").expect(201, "{user_id:'ann', theme:'light'}");
        ann.post(url, "{theme:'gold'}").expect(403);
        ann.post(url, "{user_id:'nobody', theme:'gold'}").expect(409);
        ann.post(url, "{theme:'dark'}").expect(200, "{user_id:'ann', theme:'dark'}");
    }

    @Test
    void aRowThatWasJudgedAsNewNeverMergesIntoAStoredOne() {
        site.as("ann").post("/api/pages", "{slug:'home'}").expect(201);
        site.as("bob")
                .prefer(MERGE)
                .post("/api/pages?on_conflict=slug", "{slug:'HOME'}")
                .expect(409);
        assertThat(site.column("SELECT author FROM pages")).containsExactly("ann");
    }

    @Test
    void aRowThatWasJudgedAsAnUpdateIsNeverInserted() {
        site.sql("INSERT INTO slots (id, code, text) VALUES ('s', 'A', 'old')");
        site.as("ann")
                .prefer(MERGE)
                .post("/api/slots?on_conflict=code", "{code:'A', text:'new'}")
                .expect(200, "{id:'s', code:'A', text:'new'}");
        assertThat(site.column("SELECT text FROM slots")).containsExactly("new");
    }

    @Test
    void aTableHasItsPolicyUnderAnyName() {
        claiming("org:{id:1}").get("/api/qualified").expect(200, "{count:1}");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            { policy: { read: { ownr: caller.id } } }                  | column things.ownr does not exist
            { policy: { set: { ownr: caller.id } } }                   | column things.ownr does not exist
            { policy: { raed: true } }                                 | unknown option "raed"
            { policy: { read: caller.granted("see", "Team", "id") } }  | No template under grants in basil.yaml gives "see"
            """)
    void aMistakeInAPolicyIsALoadError(String options, String complaint) {
        try (TestSite broken = new TestSite(backend)) {
            TestSite.Outcome check = broken.module(
                            "things.js",
                            "schema.table(schema.define('Thing', { id: schema.id(), owner: schema.string() }), db, 'things', "
                                    + options + ");")
                    .run("check");
            assertThat(check.exit()).isEqualTo(1);
            assertThat(check.err()).contains(complaint);
        }
    }

    private Client claiming(String claims) {
        return site.with((ObjectNode) Answer.lenient("{sub:'ann', " + claims + "}"));
    }
}
