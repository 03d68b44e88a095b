package dev.basil.access;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;

/** Basil's rules beside PostgreSQL's own: under {@code database.row_security}, and in a schema that is served whole. */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class DatabaseRolesTest {
    private final String member = "member_" + UUID.randomUUID().toString().substring(0, 8);
    private TestSite site;
    private Client ann;

    @BeforeAll
    void start() {
        site = new TestSite(Backend.POSTGRES);
        site.sql("""
                CREATE ROLE MEMBER;
                CREATE TABLE notes (id integer PRIMARY KEY, owner text, text text);
                INSERT INTO notes VALUES (1, 'ann', 'a'), (2, 'bob', 'b'), (10, 'ann', 'c');
                ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
                CREATE POLICY own ON notes USING (owner = current_setting('request.jwt.claims')::json ->> 'sub');
                CREATE TABLE cards (id integer PRIMARY KEY, owner text, text text CHECK (text <> ''), pin text);
                INSERT INTO cards VALUES (1, 'ann', 'a', 'sesame'), (2, 'bob', 'b', 'sesame');
                CREATE TABLE tags (id integer PRIMARY KEY, note integer REFERENCES notes);
                INSERT INTO tags VALUES (1, 1), (2, 2);
                GRANT ALL ON notes, cards, tags TO MEMBER;""".replace("MEMBER", member))
                .setting("database", "{ url: " + Json.quote(site.databaseUrl()) + ", row_security: true }")
                .setting("rest", "{ schemas: [public] }")
                .module("notes.js", """
                export default api.resource(db.table("notes", { audit: true, policy: { read: { id: op.lt(10) }, create: true, update: true } }), { access: "public" });""")
                .module("tags.js", "export default api.resource(db.table('tags'));")
                .module("[tenant]/memos.js", "export default api.resource(db.table('notes'));")
                .module("script.js", """
                db.table("cards", { policy: schema.ownedBy("owner"), fields: { pin: { read: false } } });
                export const get = () => ({ count: db.table("notes").count() });""")
                .start();
        ann = site.as("ann", member);
    }

    @AfterAll
    void close() {
        site.stop().sql("DROP OWNED BY %1$s; DROP ROLE %1$s".formatted(member)).close();
    }

    @Test
    void aResourceObeysBothTheDatabaseAndThePolicy() {
        ann.get("/api/notes?select=id").expect(200, "[{id:1}]");
        ann.get("/rest/v1/notes?select=id").expect(200, "[{id:1}]");
        ann.post("/api/notes", "{id:3, owner:'bob'}").expect(403);
        ann.patch("/api/notes/2", "{text:'mine'}").expect(404);
    }

    @Test
    void theAuditTrailIsWrittenThoughTheRoleCannotReachIt() {
        ann.patch("/api/notes/1", "{text:'new'}").expect(200);
        site.as("root", "admin")
                .get("/api/_admin/audit?select=row_id,user_id")
                .expect(200, "[{row_id:'1', user_id:'ann'}]");
    }

    @Test
    void aCallerWithoutADatabaseRoleIsRefused() {
        site.anonymous().get("/api/notes").expect(401);
        site.as("ann", "no_" + member).get("/api/notes").expect(401);
    }

    @Test
    void aHandlerRunsAsBasilsOwnRole() {
        ann.get("/api/script").expect(200, "{count:2}");
    }

    @Test
    void aBoundTableKeepsItsRulesInASchemaThatIsServedWhole() {
        Client merging = ann.prefer("resolution=merge-duplicates,return=representation");
        merging.post("/rest/v1/cards", "{id:1, text:'new'}").expect(200, "[{id:1, owner:'ann', text:'new'}]");
        merging.post("/rest/v1/cards", "{id:2, text:'new'}").expect(409);
        ann.get("/rest/v1/cards").expect(200, "[{id:1, owner:'ann', text:'new'}]");
    }

    @Test
    void aFailingRowIsNotQuotedWithAHiddenField() {
        ann.patch("/rest/v1/cards?id=eq.1", "{text:''}").expect(400).expectAt("/details", "null");
    }

    @Test
    void rowSecurityNeedsPostgres() {
        try (TestSite lite = new TestSite(Backend.SQLITE).setting("database", "{ row_security: true }")) {
            assertThat(lite.run("check").err()).contains("row_security needs PostgreSQL");
        }
    }

    @Test
    void aPathThatLooksLikeAnAdminRouteStillTakesTheRole() {
        ann.get("/api/_admin/memos?select=owner&id=lt.3").expect(200, "[{owner: 'ann'}]");
        ann.patch("/api/_admin/memos/2", "{text: 'x'}").expect(404);
    }

    @Test
    void aParentThatTheRoleCannotSeeHasNoChildren() {
        ann.get("/api/notes/1/tags").expect(200, "[{id: 1, note: 1}]");
        ann.get("/api/notes/2/tags").expect(404);
    }
}
