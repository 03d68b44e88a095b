package dev.basil.reads;

import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

/** Reads that SQLite is given in a form of their own, so that their cost does not follow the table's size. */
class LargeTablesTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.sql("""
                CREATE TABLE members (team integer, person text); CREATE INDEX by_person ON members (person);
                INSERT INTO members VALUES (7, 'ann'), (NULL, 'ann'), (8, 'bob');
                CREATE TABLE docs (id integer PRIMARY KEY, team integer, rank integer); CREATE INDEX by_team ON docs (team);
                WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 60000)
                INSERT INTO docs SELECT i, i % 30000, (60000 - i) / 2 FROM n;
                INSERT INTO members SELECT team, 'dee' FROM docs WHERE id BETWEEN 100 AND 900;""").module("docs.js", """
                        const member = op.exists("members", { team: op.outer("team"), person: caller.id });
                        export default api.resource(db.table("docs", { policy: { read: member, update: member } }));""");
    }

    @Test
    void aMembershipPolicyShowsAndChangesOnlyTheCallersRows() {
        site.as("ann").get("/api/docs?select=id").expect(200, "[{id: 7}, {id: 30007}]");
        site.as("bob").get("/api/docs?select=id").expect(200, "[{id: 8}, {id: 30008}]");
        site.as("cy").get("/api/docs").expect(200, "[]");
        site.as("ann").patch("/api/docs?id=lt.100&select=id", "{team: 7}").expect(200, "[{id: 7}]");
    }

    @Test
    void aLatePageInAnOrderWithoutAnIndexHasTheRightRows() {
        Client admin = site.as("root", "service_role");
        admin.get("/rest/v1/docs?select=id&order=rank&offset=2001&limit=3")
                .expect(200, "[{id: 58000}, {id: 57997}, {id: 57998}]");
        admin.get("/rest/v1/docs?select=id&order=rank&offset=55001&limit=3")
                .expect(200, "[{id: 5000}, {id: 4997}, {id: 4998}]");
        admin.get("/rest/v1/docs?select=id&order=rank.desc&id=gt.2&offset=59997")
                .expect(200, "[{id: 60000}]");
    }

    @Test
    void aCallerInManyTeamsPagesThroughOnlyTheirRows() {
        Client dee = site.as("dee");
        String next = dee.get("/api/docs?select=id&limit=2")
                .expect(200, "[{id: 100}, {id: 101}]")
                .header("Link");
        dee.get(next.substring(1, next.indexOf('>'))).expect(200, "[{id: 102}, {id: 103}]");
        dee.get("/api/docs?select=id&limit=2&order=id.desc").expect(200, "[{id: 30900}, {id: 30899}]");
    }
}
