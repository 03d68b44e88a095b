package dev.basil.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class FieldRulesTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.sql("""
                CREATE TABLE badges (id integer PRIMARY KEY, door integer, code text, UNIQUE (door, code));
                INSERT INTO badges VALUES (1, 1, 'sesame'), (2, 2, 'sesame');
                CREATE TABLE marks (who text, grade text);
                INSERT INTO marks VALUES ('bob', 'A');""")
                .module("staff.js", """
                const own = { id: caller.id };
                export const Staff = schema.table(schema.define("Person", {
                  id: schema.id(),
                  name: schema.string(),
                  pin: schema.string({ read: false }),
                  salary: schema.integer({ read: ["hr"], write: ["hr"] }),
                  phone: schema.string({ read: own, write: own }),
                  quota: schema.integer({ default: 5, write: caller.hasRole("hr") }),
                  desk_id: schema.ref("desks", { read: ["hr"] }),
                }), db, "staff");
                export default api.resource(Staff);""")
                .module("desks.js", """
                export default api.resource(schema.table(schema.define("Desk", { id: schema.id() }), db, "desks"));""")
                .module("script.js", """
                import { Staff } from "./staff.js";
                export const get = () => ({ own: Staff.find("bob"), pin: Staff.unrestricted().find("bob").pin });""")
                .module(
                        "badges.js",
                        "export default api.resource(db.table('badges', { fields: { code: { read: false } } }));")
                .module(
                        "marks.js",
                        "export default api.resource(db.table('marks', { fields: { grade: { write: { who: caller.id } } } }));");
    }

    @BeforeEach
    void reset() {
        site.sql("""
                DELETE FROM staff;
                INSERT INTO staff (id, name, pin, salary, phone, quota) VALUES ('ann', 'Ann', '1111', 10, '555', 5), ('bob', 'Bob', '2222', 20, '111', 5);""");
    }

    @Test
    void aHiddenFieldIsLeftOutAndAConditionalOneReadsAsNull() {
        String bob = "{id:'bob', name:'Bob', phone:null, quota:5}";
        ann().get("/api/staff").expect(200, "[{id:'ann', name:'Ann', phone:'555', quota:5}, " + bob + "]");
        ann().get("/api/script").expect(200, "{own:" + bob + ", pin:'2222'}");
        ann().prefer("return=representation")
                .patch("/rest/v1/staff?id=eq.bob", "{pin:'3'}")
                .expect(200, "[" + bob + "]");
        ann().prefer("return=representation").delete("/api/staff/bob").expect(200, bob);
        site.as("hal", "hr").get("/api/staff?select=salary").expect(200, "[{salary:10}]");
    }

    @ParameterizedTest
    @ValueSource(
            strings = {
                "select=%s",
                "%s=gt.1",
                "or=(%s.gt.1,id.eq.x)",
                "order=%s",
                "select=%s.max()",
                "select=x:%s::text"
            })
    void aHiddenFieldIsAnsweredAsOneThatDoesNotExist(String query) {
        ann().get("/rest/v1/staff?" + query.formatted("salary"))
                .expect(400, "{code:'42703', message:'column staff.salary does not exist', details:null, hint:null}");
        ann().get("/rest/v1/staff?" + query.formatted("salery")).expect(400).expectAt("/hint", "null");
    }

    @Test
    void aHiddenFieldChoosesNoRowsForAWrite() {
        ann().patch("/api/staff?salary=gt.15", "{name:'Rich'}").expect(400);
        ann().delete("/api/staff?pin=eq.2222").expect(400);
        ann().patch("/api/staff?phone=eq.111", "{name:'Found'}").expect(200, "[]");
        ann().prefer("resolution=merge-duplicates")
                .post("/api/staff?on_conflict=pin", "{pin:'2222'}")
                .expect(403);
    }

    @Test
    void aConditionalFieldIsNullInFiltersOrdersAndAggregates() {
        ann().get("/api/staff?select=id&phone=like.1*").expect(200, "[]");
        ann().get("/api/staff?select=id&phone=is.null").expect(200, "[{id:'bob'}]");
        ann().get("/api/staff?select=id&order=phone").expect(200, "[{id:'ann'}, {id:'bob'}]");
        ann().get("/api/staff?select=phone.min()").expect(200, "[{min:'555'}]");
    }

    @Test
    void neitherAnEtagNorACursorFollowsAHiddenValue() {
        String page = "/api/staff?order=phone.desc&limit=1";
        String tag = ann().get("/api/staff/bob").header("ETag");
        String link = ann().get(page).header("Link");
        site.sql("UPDATE staff SET pin = '9', salary = 9, phone = '9' WHERE id = 'bob'");
        ann().header("If-None-Match", tag).get("/api/staff/bob").expect(304);
        assertThat(ann().get(page).header("Link")).contains("cursor=").isEqualTo(link);
    }

    @Test
    void aRelationIsHiddenWithItsKey() {
        ann().get("/api/staff?select=desks(id)").expect(400);
        ann().get("/api/desks?select=staff(id)").expect(400);
        site.as("hal", "hr").get("/api/staff/ann?select=desks(id)").expect(200, "{desks:null}");
    }

    @Test
    void aConstraintsErrorDoesNotQuoteAHiddenValue() {
        assertThat(ann().patch("/rest/v1/badges?id=eq.2", "{door:1}")
                        .expect(409)
                        .text())
                .doesNotContain("sesame");
    }

    @Test
    void aWriteRuleRefusesByRoleAndByRow() {
        ann().post("/api/staff", "{salary:1}").expectError(403, "salary is not yours to set");
        ann().patch("/api/staff/bob", "{phone:'0'}").expectError(403, "phone is not yours to set");
        ann().patch("/api/staff/ann?select=phone", "{phone:'0'}").expect(200, "{phone:'0'}");
        site.as("hal", "hr")
                .patch("/api/staff/ann?select=salary", "{salary:11}")
                .expect(200, "{salary:11}");
    }

    @Test
    void repeatingAValueIsAllowedOnlyWhenItCanBeRead() {
        ann().patch("/api/staff/bob", "{quota:5}").expect(200);
        ann().patch("/api/staff/bob", "{salary:20}").expect(403);
        ann().patch("/api/staff/bob", "{phone:'111'}").expect(403);
    }

    @Test
    void aPutLeavesAloneWhatTheCallerCannotReadOrWrite() {
        ann().put("/api/staff/bob", "{name:'Rob'}").expect(200);
        assertThat(site.column("SELECT name || pin || salary || phone FROM staff WHERE id = 'bob'"))
                .containsExactly("Rob222220111");
    }

    @Test
    void nullCannotTakeThePlaceOfAGuardedDefault() {
        ann().post("/api/staff", "{quota:null}").expectError(403, "quota is not yours to set");
        ann().post("/api/staff?select=quota", "{phone:null, salary:null}").expect(201, "{quota:5}");
    }

    @Test
    void aWriteConditionHoldsOnATableWithoutAKey() {
        ann().patch("/rest/v1/marks?who=eq.bob", "{grade:null}").expect(403);
        ann().patch("/rest/v1/marks?who=eq.bob", "{who:'ann', grade:'F'}").expect(403);
        assertThat(site.column("SELECT who || grade FROM marks")).containsExactly("bobA");
    }

    private Client ann() {
        return site.as("ann");
    }
}
