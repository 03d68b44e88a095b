package dev.basil.tables;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.util.List;
import org.junit.jupiter.api.Test;

class AccountRowsTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.setting("auth", "{ secret: " + TestSite.SECRET + ", public_fields: [email] }")
                .setting("graphql", "{ depth: 4 }");
        site.module("_tables.js", """
                const table = (name, fields, options) => schema.table(schema.define(name, { id: schema.id(), ...fields }), db, name, options);
                const log = table("log", { text: schema.string() });
                export const notes = table("notes",
                  { author_id: schema.user({ required: true, onDelete: "cascade" }), assignee: schema.user({ onDelete: "set null" }) },
                  { audit: true, policy: { ...schema.ownedBy("author_id"), read: true },
                    hooks: { afterLoad: (row) => row, afterWrite: (row, { action }) => { log.insert({ text: action + " " + row.id }); } } });
                export const bills = table("bills", { payer: schema.user({ as: "paid_by" }), note_id: schema.ref("notes") });
                """);
        site.module(
                "notes.js",
                "import { notes } from './_tables.js'; export default api.resource(notes, { access: 'public', cache: '1h' });");
        site.module(
                "bills.js",
                "import { bills } from './_tables.js'; export default api.resource(bills, { access: 'public' });");
        site.module("probe.js", """
                import { notes } from './_tables.js';
                export const get = api.public((req) => ({ n: notes.count(op.related("author", { [req.query.column]: req.query.value })) }));
                """);
    }

    @Test
    void anEmbeddedAccountShowsItsPublicFieldsAndFollowsTheirChanges() {
        String ann = account("ann");
        site.as(ann)
                .post("/api/notes", "{id: 'a', assignee: '" + account("bo") + "'}")
                .expect(201);
        String url = "/notes?id=eq.a&select=author(*),assignee(*)";
        http.get("/rest/v1" + url).expect(200, "[{author: {email: 'ann@x.test'}, assignee: {email: 'bo@x.test'}}]");
        http.get("/api/notes?select=id,author!inner()&author.email=eq.ann@x.test")
                .expect(200, "[{id: 'a'}]");
        http.get("/api/probe?column=email&value=ann@x.test").expect(200, "{n: 1}");
        http.post("/graphql", "{query: '{ notesById(id: \"a\") { author { email } assignee_user { email } } }'}")
                .expect(
                        200,
                        "{data: {notesById: {author: {email: 'ann@x.test'}, assignee_user: {email: 'bo@x.test'}}}}");

        admin().patch("/api/_admin/users/" + ann, "{email: 'anna@x.test'}").expect(200);
        http.get("/rest/v1" + url).expectAt("/0/author", "{email: 'anna@x.test'}");
    }

    @Test
    void noOtherColumnOfAnAccountCanBeReached() {
        for (String query : List.of(
                "select=author(password_hash)",
                "select=author(role)",
                "select=...author(password_hash)",
                "select=author(password_hash.max())",
                "select=author(*)&author.password_hash=like.a*",
                "select=author(*)&order=author(password_hash)",
                "select=author(*)&author.order=role",
                "select=author(bills(*))",
                "select=_basil_users(*)",
                "select=author(_basil_sessions(*))")) {
            admin().get("/api/notes?" + query).expect(400);
        }
        assertThat(http.get("/api/notes?select=author(password_has)").text()).doesNotContain("password_hash");
        assertThat(http.get("/api/probe?column=role&value=user").status()).isGreaterThanOrEqualTo(400);
        http.get("/rest/v1/_basil_users").expect(404);
        http.post("/api/bills", "{paid_by: {email: 'new@x.test'}}").expectFaults(400, "paid_by READ_ONLY");
        http.get("/openapi.json")
                .expectAt("/components/schemas/bills/properties/paid_by/properties", "{email: {type: 'string'}}");
        assertThat(site.run("types").out())
                .contains("referencedRelation: \"_basil_users\"")
                .doesNotContain("password_hash");
    }

    @Test
    void anUnknownAccountIsABrokenReference() {
        http.post("/api/bills", "{payer: 'nobody'}").expectFaults(409, "payer REFERENCE");
    }

    @Test
    void deletingAnAccountFollowsEachOnDelete() {
        String cy = account("cy");
        String di = account("di");
        site.as(cy).post("/api/notes", "{id: 'c'}").expect(201);
        site.as(di).post("/api/notes", "{id: 'd', assignee: '" + cy + "'}").expect(201);
        http.post("/api/bills", "{id: 'b', payer: '" + cy + "', note_id: 'd'}").expect(201);
        admin().delete("/api/_admin/users/" + cy)
                .expectError(409, "The account cy@x.test cannot be deleted, because bills.payer refers to it");
        assertThat(site.run("users", "delete", di).err()).contains("because bills.note_id refers to its rows in notes");

        http.delete("/api/bills/b").expect(204);
        String url = "/api/notes?id=in.(c,d)&select=id,assignee";
        http.get(url).expectAt("/0/id", "'c'");
        admin().delete("/api/_admin/users/" + cy).expect(204);
        http.get(url).expect(200, "[{id: 'd', assignee: null}]");
        assertThat(site.run("users", "delete", di).out()).isEqualTo("Deleted " + di + "\n");
        assertThat(site.column("SELECT text FROM log")).contains("delete c", "update d", "delete d");
        assertThat(site.column("SELECT action || row_id FROM _basil_audit WHERE user_id = 'root'"))
                .containsExactlyInAnyOrder("deletec", "updated");
    }

    @Test
    void migrationsAndTestsOfASiteHaveTheAccountsToReferTo() {
        try (TestSite other = new TestSite(backend)) {
            other.sql("CREATE TABLE legacy (id integer PRIMARY KEY)");
            other.module(
                    "a.js",
                    "db.table('legacy'); export default api.resource(schema.table(schema.define('A', { by: schema.user() }), db, 'a'));");
            other.file("sites/a.test.js", "import { test } from 'basil/test'; test('loads', () => {});");
            for (String command :
                    List.of("migrate generate one", "migrate apply", "migrate check", "migrate inspect", "test")) {
                TestSite.Outcome outcome = other.run(command.split(" "));
                assertThat(outcome.exit()).as("%s", outcome).isZero();
            }
            assertThat(other.setting("auth", "{ public_fields: [password_hash] }")
                            .run("check")
                            .err())
                    .contains("auth.public_fields cannot show \"password_hash\"");
        }
    }

    private Client admin() {
        return site.as("root", "admin");
    }

    private String account(String name) {
        return admin().post("/api/_admin/users", "{email: '" + name + "@x.test', password: 'long enough'}")
                .expect(201)
                .json()
                .path("id")
                .asText();
    }
}
