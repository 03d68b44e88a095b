package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.platform.config.Mode;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.List;
import org.junit.jupiter.api.Test;

class RenameTest extends OnMigratedSite {
    private static final String BEFORE = """
            const issues = table('issues', { id: schema.id({ format: 'serial' }), title: schema.string({ unique: true }), org: schema.integer(),
              n: schema.counter(), parent: schema.ref('issues') }, { audit: true, indexes: [['org', 'title']] });
            const notes = table('notes', { id: schema.id({ format: 'serial' }), title: schema.string(), issue_id: schema.ref('issues', { as: 'about' }) });
            export { issues as tickets, notes }""";
    private static final String AFTER = """
            const tickets = table('tickets', { id: schema.id({ format: 'serial' }), subject: schema.string({ unique: true, was: 'title' }), org: schema.integer(),
              number: schema.counter({ was: 'n' }), parent_id: schema.ref('tickets', { was: 'parent' }) }, { was: 'issues', audit: true, indexes: [['org', 'subject']] });
            const notes = table('notes', { id: schema.id({ format: 'serial' }), title: schema.string(), issue_id: schema.ref('tickets', { as: 'about' }) });
            export { tickets, notes }""";

    @Test
    void aLoadRenamesATableAndItsColumnsWithEverythingThatNamesThem() {
        storeRowsAndPermissions();
        admin().post(
                        "/api/_admin/entities",
                        "{name: 'pins', fields: {on: {type: 'ref', table: 'issues'}}, policy: {read: {issues: {title: 'a'}}}}")
                .expect(201);
        site.stop();
        declareTables(AFTER);
        site.start().stop().start();
        expectRenamed();
        admin().get("/api/_admin/entities/pins")
                .expectAt("/fields/on/table", "'tickets'")
                .expectAt("/policy", "{read: {tickets: {subject: 'a'}}}");
        ok("inspect");
    }

    @Test
    void aMigrationRenamesInProduction() {
        declareTables(BEFORE);
        ok("generate", "one");
        storeRowsAndPermissions();
        site.stop();
        declareTables(AFTER);
        assertThat(ok("generate", "two"))
                .contains("It renames the table issues to tickets", "It renames the column tickets.title to subject")
                .doesNotContain("adds", "drops");
        applyAndExpectNoDifference();
        site.start();
        expectRenamed();

        site.stop();
        declareTables(AFTER.replace("unique: true, ", "")
                .replace(", indexes: [['org', 'subject']]", "")
                .replace(" org: schema.integer(),", ""));
        assertThat(ok("generate", "three", "--allow-destructive"))
                .contains("It drops the column tickets.org", "It lets values of tickets.subject repeat");
        applyAndExpectNoDifference();
    }

    @Test
    void aMigrationPassesOverWhatDevHasRenamed() {
        declareTables(BEFORE);
        ok("generate", "one");
        storeRowsAndPermissions();
        site.stop();
        declareTables(AFTER);
        site.start(Mode.DEV);
        expectRenamed();
        site.stop();
        ok("generate", "two");
        applyAndExpectNoDifference();
    }

    @Test
    void aDatabaseThatDevHasRenamedTakesEarlierMigrationsToo() {
        storeRowsAndPermissions();
        site.stop();
        declareTables(AFTER);
        site.start().stop();
        declareTables(BEFORE);
        try (TestSite other = new TestSite(backend)) {
            site.setting("database", "{ url: " + Json.quote(other.databaseUrl()) + " }");
            ok("generate", "one");
            declareTables(AFTER);
            ok("generate", "two");
            applyAndExpectNoDifference();
        }
        site.setting("database", "{ url: " + Json.quote(site.databaseUrl()) + " }");
        applyAndExpectNoDifference();
        site.start();
        expectRenamed();
    }

    @Test
    void theFirstMigrationRenamesAndExtendsTheTablesOfADeployedSite() {
        storeRowsAndPermissions();
        site.stop();
        declareTables(
                AFTER.replace("org: schema.integer(),", "org: schema.integer(), due: schema.date({ index: true }),"));
        ok("generate", "one");
        applyAndExpectNoDifference();
        site.start();
        expectRenamed();
    }

    @Test
    void whenBothNamesExistNothingIsLost() {
        declareTables("table('t', { id: schema.id(), a: schema.string(), b: schema.string() })");
        site.start().stop().sql("INSERT INTO t VALUES ('1', 'old', 'new')");
        declareTables("table('t', { id: schema.id(), b: schema.string({ was: 'a' }) })");
        site.start().stop();
        assertThat(site.run("check").err()).contains("Basil did not rename the column t.a to b, because both exist");
        assertThat(site.column("SELECT a || b FROM t")).containsExactly("oldnew");

        declareTables("table('t', { id: schema.id(), a: schema.string(), b: schema.string({ was: 'a' }) })");
        assertThat(refused("check")).contains("b cannot take over \"a\"");
        declareTables("table('u', { id: schema.id() }, { was: '_basil_users' })");
        assertThat(refused("check")).contains("was must name another table of the site");
    }

    @Test
    void anEntityAndItsFieldsAreRenamed() {
        site.start();
        admin().post(
                        "/api/_admin/entities",
                        "{name: 'cats', fields: {a: {type: 'string'}, b: {type: 'integer'}}, unique: [['a', 'b']]}")
                .expect(201);
        admin().post("/api/cats", "[{id: '1', a: 'x', b: 1}, {id: '2', a: 'y', b: 1}]")
                .expect(201);
        permit("{table: 'cats', role: 'user', action: 'read', filter: {a: 'x'}}");
        String renamed =
                "{name: 'pets', was: 'cats', fields: {name: {type: 'string', was: 'a'}, b: {type: 'integer'}}, unique: [['name', 'b']]}";
        admin().put("/api/_admin/entities/cats", renamed).expect(200);
        admin().put("/api/_admin/entities/pets", renamed).expect(200);
        site.as("ann").get("/api/pets").expect(200, "[{id: '1', name: 'x', b: 1}]");
        admin().post("/api/pets", "{name: 'x', b: 1}").expect(409);
        admin().get("/api/cats").expect(404);
        admin().post(
                        "/api/_admin/entities",
                        "{name: 'cats', was: 'pets', fields: {a: {type: 'string', was: 'name'}, b: {type: 'integer'}}}")
                .expect(201);
        site.as("ann").get("/api/cats").expect(200, "[{id: '1', a: 'x', b: 1}]");
    }

    private void storeRowsAndPermissions() {
        declareTables(BEFORE);
        for (String name : List.of("tickets", "notes")) {
            site.module(
                    name + ".js",
                    "import { %s } from './tables.js'; export default api.resource(%s);".formatted(name, name));
        }
        site.start();
        admin().post("/api/tickets", "[{title: 'a'}, {title: 'b', parent: 1}, {title: 'c'}]")
                .expect(201);
        site.sql("DELETE FROM issues WHERE id = 3");
        admin().post("/api/notes", "[{title: 'n', issue_id: 1}, {title: 'n', issue_id: 2}]")
                .expect(201);
        permit(
                "{table: 'issues', role: 'user', action: 'read', columns: ['id', 'title'], filter: 'or=(title.eq.a,and(org.gt.5,title.in.(title.x,z)))'}");
        permit("{table: 'notes', role: 'user', action: 'read', filter: {title: 'n', about: {title: {_eq: 'b'}},"
                + " _exists: {_table: 'issues', _where: {parent: {_is_null: false}, id: {_ceq: ['$', 'issue_id']}}}}}");
    }

    private void expectRenamed() {
        site.as("ann").get("/api/tickets").expect(200, "[{id: 1, subject: 'a'}]");
        site.as("ann").get("/api/notes?select=id").expect(200, "[{id: 2}]");
        assertThat(site.column("SELECT definition FROM _basil_permissions WHERE table_name = 'tickets'")
                        .get(0))
                .contains("or=(subject.eq.a,and(org.gt.5,subject.in.(title.x,z)))");
        admin().get("/api/notes/2?select=about(subject,parent_id)")
                .expect(200, "{about: {subject: 'b', parent_id: 1}}");
        admin().get("/api/_admin/audit?table_name=eq.tickets&row_id=eq.1").expectAt("/0/changes/subject/to", "'a'");
        admin().post("/api/tickets?select=number", "{subject: 'd'}").expect(201, "{number: 4}");
        assertThat(admin().post("/rest/v1/tickets", "{subject: 'a'}")
                        .expect(409)
                        .text())
                .contains("tickets_subject_key");
        admin().post("/api/notes", "{issue_id: 99}").expect(409);
    }

    private void permit(String permission) {
        assertThat(admin().post("/api/_admin/permissions", permission).status()).isBetween(200, 201);
    }

    private Client admin() {
        return site.as("root", "admin");
    }
}
