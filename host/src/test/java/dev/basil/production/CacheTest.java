package dev.basil.production;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.Eventually;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class CacheTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.setting("grants", "{ permissions: [see], templates: { Member: { scope: Team, permissions: [see] } } }")
                .sql("""
                CREATE TABLE authors (id integer PRIMARY KEY, name text);
                CREATE TABLE books (id integer PRIMARY KEY, author_id integer REFERENCES authors (id) ON DELETE CASCADE);
                CREATE TABLE members (id integer PRIMARY KEY, team integer, who text);
                CREATE TABLE docs (id integer PRIMARY KEY, owner text, team integer, pay integer);
                CREATE TABLE visits (id integer PRIMARY KEY);
                CREATE TABLE totals (id integer PRIMARY KEY, n integer);
                CREATE VIEW names AS SELECT id, name FROM authors;
                INSERT INTO authors VALUES (1, 'a'), (2, 'b'), (3, 'c'), (4, 'd'), (5, 'e'), (6, 'f'), (7, 'g');
                INSERT INTO books VALUES (1, 1), (2, 2), (3, 3);
                INSERT INTO docs VALUES (1, 'ann', 1, 10), (2, 'bob', 2, 20);
                INSERT INTO totals VALUES (1, 0)""");
        site.sql(
                backend == Backend.SQLITE
                        ? "CREATE TRIGGER counting AFTER INSERT ON visits BEGIN UPDATE totals SET n = n + 1; END"
                        : """
                CREATE FUNCTION counting() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN UPDATE totals SET n = n + 1; RETURN NEW; END';
                CREATE TRIGGER counting AFTER INSERT ON visits FOR EACH ROW EXECUTE FUNCTION counting()""");
        Stream.of("authors", "books", "totals", "names")
                .forEach(table -> site.module(
                        table + ".js",
                        "export default api.resource(db.table('%s'), { access: 'public', cache: '1h' });"
                                .formatted(table)));
        Stream.of("members", "visits")
                .forEach(table -> site.module(
                        table + ".js",
                        "export default api.resource(db.table('%s'), { access: 'public' });".formatted(table)));
        site.module("docs.js", """
                const read = op.or({ owner: caller.id }, op.exists("members", { team: op.outer("team"), who: caller.id }), caller.granted("see", "Team", "team"));
                export default api.resource(db.table("docs", { policy: { read }, fields: { pay: { read: ["hr"] } } }), { cache: "1h" });""")
                .module("brief.js", """
                export default api.resource(db.table("members"), { access: "public", cache: "50ms" });""")
                .module("scoped.js", """
                export default api.resource(db.table("docs"), { cache: "1h", scope: (req) => ({ team: Number(req.headers["x-team"]) }) });""")
                .module("rename.js", """
                export const put = api.public((req) => db.execute("UPDATE authors SET name = ? WHERE id = 4", [req.body.name]));
                export const patch = api.public((req) => db.table("authors").update(4, req.body));
                export const post = api.public(() => db.transaction(() => { db.table("authors").update(5, { name: "undone" }); throw api.conflict("No"); }));""");
    }

    @Test
    void aRepeatedReadIsAHitUntilItsTableIsWritten() {
        for (String name : List.of("x", "y")) {
            http.patch("/api/authors/6", "{name: '" + name + "'}").expect(200);
            expectFresh(http, "/api/authors/6", "{id: 6, name: '" + name + "'}");
            expectFresh(http, "/rest/v1/authors?id=eq.6&select=name", "[{name: '" + name + "'}]");
        }
        http.post("/api/members", "{id: 90}").expect(201);
        http.get("/api/authors/6").expectHeader("X-Cache", "HIT");
        http.get("/api/members").expectHeader("X-Cache", null);
    }

    @Test
    void aHitHasTheFormatAndCountThatItsOwnRequestAsksFor() {
        String url = "/rest/v1/totals?select=id";
        http.get(url).expect(200, "[{id: 1}]").expectHeader("Content-Range", "0-0/*");
        assertThat(http.accept("text/csv")
                        .get(url)
                        .expectHeader("X-Cache", "HIT")
                        .text()
                        .lines())
                .containsExactly("id", "1");
        http.prefer("count=exact").get(url).expectHeader("Content-Range", "0-0/1");
    }

    @Test
    void callersWhomTheRulesTellApartShareNothing() {
        expectFresh(site.as("ann"), "/api/docs", "[{id: 1, owner: 'ann', team: 1}]");
        expectFresh(site.as("bob"), "/api/docs", "[{id: 2, owner: 'bob', team: 2}]");
        expectFresh(site.as("ann", "hr"), "/api/docs", "[{id: 1, owner: 'ann', team: 1, pay: 10}]");
        http.get("/api/docs").expect(401);
        expectFresh(site.as("ann").header("X-Team", "1"), "/api/scoped?select=id", "[{id: 1}]");
        expectFresh(site.as("ann").header("X-Team", "2"), "/api/scoped?select=id", "[]");
    }

    @Test
    void aWriteToATableThatAPolicyReadsEndsTheEntry() {
        expectFresh(site.as("cy"), "/api/docs?select=id", "[]");
        http.post("/api/members", "{id: 1, team: 2, who: 'cy'}").expect(201);
        expectFresh(site.as("cy"), "/api/docs?select=id", "[{id: 2}]");
        http.delete("/api/members/1").expect(204);
        expectFresh(site.as("cy"), "/api/docs?select=id", "[]");
    }

    @Test
    void aGrantOrAStoredPermissionHoldsFromTheNextRead() {
        Client admin = site.as("root", "admin");
        Client dee = site.as("dee", "clerk");
        String grant = admin.post("/api/_admin/grants", "{user: 'dee', template: 'Member', scope: 'Team=1'}")
                .expect(201)
                .json()
                .path("id")
                .asText();
        expectFresh(dee, "/api/docs", "[{id: 1, owner: 'ann', team: 1}]");
        admin.post("/api/_admin/permissions", "{table: 'docs', role: 'clerk', action: 'read', columns: ['id']}")
                .expect(201);
        expectFresh(dee, "/api/docs", "[{id: 1}]");
        admin.post("/api/_admin/grants/" + grant + "/revoke", "{}").expect(200);
        expectFresh(dee, "/api/docs", "[]");
    }

    @Test
    void aWriteToAnEmbeddedTableEndsTheEntry() {
        expectFresh(http, "/api/books/1?select=authors(name)", "{authors: {name: 'a'}}");
        expectFresh(http, "/api/authors/1?select=books(id)", "{books: [{id: 1}]}");
        http.post("/api/books", "{id: 9, author_id: 1}").expect(201);
        expectFresh(http, "/api/authors/1?select=books(id)", "{books: [{id: 1}, {id: 9}]}");
        http.patch("/api/authors/1", "{name: 'new'}").expect(200);
        expectFresh(http, "/api/books/1?select=authors(name)", "{authors: {name: 'new'}}");
    }

    @Test
    void aScriptsTableCallAndItsRawSqlEndTheEntry() {
        expectFresh(http, "/api/authors/4?select=name", "{name: 'd'}");
        http.put("/api/rename", "{name: 'raw'}").expect(200);
        expectFresh(http, "/api/authors/4?select=name", "{name: 'raw'}");
        http.patch("/api/rename", "{name: 'called'}").expect(200);
        expectFresh(http, "/api/authors/4?select=name", "{name: 'called'}");
    }

    @Test
    void aWriteThatIsRolledBackLeavesTheEntry() {
        expectFresh(http, "/api/authors/5?select=name", "{name: 'e'}");
        http.post("/api/rename", "{}").expect(409);
        http.get("/api/authors/5?select=name").expect(200, "{name: 'e'}").expectHeader("X-Cache", "HIT");
    }

    @Test
    void theDatabasesOwnCascadesTriggersAndViewsAreFollowed() {
        expectFresh(http, "/api/books?id=eq.3", "[{id: 3, author_id: 3}]");
        http.delete("/api/authors/3").expect(204);
        expectFresh(http, "/api/books?id=eq.3", "[]");

        expectFresh(http, "/api/totals?select=n", "[{n: 0}]");
        http.post("/api/visits", "{id: 1}").expect(201);
        expectFresh(http, "/api/totals?select=n", "[{n: 1}]");

        expectFresh(http, "/api/names?id=eq.7&select=name", "[{name: 'g'}]");
        http.patch("/api/authors/7", "{name: 'seen'}").expect(200);
        expectFresh(http, "/api/names?id=eq.7&select=name", "[{name: 'seen'}]");
    }

    @Test
    void aWritePastBasilShowsWhenTheEntryExpires() {
        http.get("/api/brief?id=eq.50&select=id").expect(200, "[]");
        site.sql("INSERT INTO members (id) VALUES (50)");
        Eventually.eventually(() -> http.get("/api/brief?id=eq.50&select=id").expect(200, "[{id: 50}]"));
    }

    /** The first read comes from the database, and the second from the cache. */
    private static void expectFresh(Client client, String url, String json) {
        client.get(url).expect(200, json).expectHeader("X-Cache", "MISS");
        client.get(url).expect(200, json).expectHeader("X-Cache", "HIT");
    }
}
