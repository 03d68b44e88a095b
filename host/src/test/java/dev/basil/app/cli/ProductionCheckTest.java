package dev.basil.app.cli;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Backend;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class ProductionCheckTest extends OnBothDatabases {
    private static final String RANDOM = "9f2c47d1b86e03a5c7741e90db3f628a";

    @Override
    protected void prepare(TestSite site) {
        site.sql("CREATE TABLE docs (id integer PRIMARY KEY, owner text, team text)")
                .file("migrations/V1__nothing.sql", "SELECT 1;");
    }

    @Test
    void itListsWhatIsUnsafeUntilEachIsMendedOrSkipped() {
        site.as("root", "admin")
                .post(
                        "/api/_admin/permissions",
                        "{table: 'docs', role: 'user', action: 'read', filter: {team: {_eq: 'X-Hasura-Team'}}}")
                .expect(201);
        site.stop();
        site.setting(
                        "auth",
                        "{ secret: " + "ab12".repeat(8) + ", rate_limit: false, jwks_url: 'http://127.0.0.1:1/keys' }")
                .setting(
                        "cors", "{ origins: ['http://app.example.com', 'https://app.example.com'], credentials: true }")
                .module(
                        "docs.js",
                        "export default api.resource(db.table('docs', { policy: { read: { owner: caller.id }, create: true } }), { access: 'public' });")
                .module("contact.js", "export const post = api.public(() => ({}));");

        TestSite.Outcome unsafe = site.run("check", "--production");

        assertThat(unsafe.exit()).isEqualTo(1);
        assertThat(unsafe.out().lines().skip(1).map(line -> line.replaceFirst("\\. .*", "")))
                .containsExactly(
                        "secret: auth.secret is too regular to be random",
                        "writes: /api/docs (POST) is writable by anonymous callers",
                        "writes: /rest/v1/docs (POST) is writable by anonymous callers",
                        "cors: cors.credentials lets http://app.example.com act with a user's cookie, and others can serve a page there",
                        "backup: No backup is scheduled",
                        "mail: No mail can be sent, so nobody can reset a password and mail.send fails",
                        "indexes: docs.owner has no index, and a rule looks rows up by it",
                        "indexes: docs.team has no index, and a rule looks rows up by it",
                        "audience: The provider's tokens for any other application are accepted",
                        "limits: Sign-ins have no rate limit");

        site.setting("auth", "{ secret: " + RANDOM + ", rate_limit: { requests: 5 } }")
                .setting("cors", "{ origins: ['https://app.example.com'], credentials: true }")
                .setting("backup", "{ schedule: '0 3 * * *' }")
                .sql("CREATE INDEX by_owner ON docs (owner); CREATE INDEX by_team ON docs (team, id)")
                .module(
                        "docs.js",
                        "export default api.resource(db.table('docs', { policy: schema.ownedBy('owner') }), { access: 'public' });");

        TestSite.Outcome mended = site.run("check", "--production", "--skip", "mail");

        assertThat(mended.out()).endsWith("Nothing unsafe or missing was found.\n");
        assertThat(mended.exit()).isZero();
    }

    @Test
    void aRowThatThePolicyAssignsToItsAuthorIsTheirOwn() {
        try (TestSite open = new TestSite(Backend.SQLITE)) {
            open.module("notes.js", """
                const Note = schema.define('Note', { id: schema.id(), author: schema.string() });
                const policy = { set: { author: caller.id }, create: true };
                export default api.resource(schema.table(Note, db, 'notes', { policy }));""").module("votes.js", """
                const Vote = schema.define('Vote', { id: schema.id(), state: schema.string() });
                const policy = { set: { state: 'new' }, create: true };
                export default api.resource(schema.table(Vote, db, 'votes', { policy }));""");

            assertThat(open.run("check", "--production").out())
                    .contains("/api/votes (POST) is writable by any account")
                    .doesNotContain("/api/notes");
        }
    }
}
