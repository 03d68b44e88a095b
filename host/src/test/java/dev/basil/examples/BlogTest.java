package dev.basil.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class BlogTest extends OnBothDatabases {
    @Override
    protected void prepare(TestSite site) {
        site.copy("examples/blog").setting("env", "{ TITLE: Herbs }");
    }

    @Test
    void itsOwnTestsPass() {
        TestSite.Outcome outcome = site.run("test");
        assertThat(outcome.out()).endsWith("\n3 passed, 0 failed\n");
        assertThat(outcome.exit()).isZero();
    }

    @Test
    void onlyAuthorsWritePosts() {
        http.post("/api/posts", "{title: 'Mint', body: 'Spreads'}").expect(401);
        site.as("rae").post("/api/posts", "{title: 'Mint', body: 'Spreads'}").expect(403);
        author().post("/api/posts", "{title: 'Mint'}").expectError(400, "body is required");
    }

    @Test
    void aPostBelongsToItsSenderWhateverTheBodySays() {
        author().post("/api/posts", "{title: 'Dill', body: 'Tall', author_id: 'bob'}")
                .expect(201)
                .expectAt("/author_id", "'ann'");
    }

    @Test
    void aDraftIsHiddenUntilItIsPublished() {
        String post = write("{title: 'Sage', body: 'Soon'}");
        String search = "/api/posts?select=title&title=eq.Sage";
        http.get(search).expect(200, "[]");
        http.get(post).expectError(404, "Post not found");
        http.get(post.replace("posts", "pages")).expect(404);
        site.as("rae").post(post + "/comments", "{body: 'First'}").expect(404);
        author().get(search).expect(200, "[{title: 'Sage'}]");
        site.as("root", "admin").get(search).expect(200, "[{title: 'Sage'}]");

        author().patch(post, "{published: true}").expect(200);
        http.get(search).expect(200, "[{title: 'Sage'}]");
    }

    @Test
    void onlyItsAuthorOrAnAdminChangesAPost() {
        String post = write("{title: 'Thyme', body: 'Low', published: true}");
        site.as("bob", "author").patch(post, "{title: 'Mine'}").expect(403);
        site.as("bob", "author").delete(post).expect(403);
        site.as("root", "admin").patch(post, "{body: 'Woody'}").expect(200).expectAt("/title", "'Thyme'");
    }

    @Test
    void commentsStayUnderTheirPost() {
        String comments = write("{title: 'Chives', body: 'Mild', published: true}") + "/comments";
        String others = write("{title: 'Lovage', body: 'Strong', published: true}") + "/comments";
        Client reader = site.as("rae");
        http.post(comments, "{body: 'Nice'}").expect(401);
        String id = reader.post(comments, "{body: 'Nice'}")
                .expect(201)
                .json()
                .path("id")
                .asText();
        http.get(comments + "?select=body,author_id").expect(200, "[{body: 'Nice', author_id: 'rae'}]");
        http.get(others).expect(200, "[]");

        reader.delete(others + "/" + id).expect(404);
        reader.delete(comments).expect(404);
        site.as("bob").delete(comments + "/" + id).expect(403);
        reader.delete(comments + "/" + id).expect(204);
        http.get(comments).expect(200, "[]");
    }

    @Test
    void deletingAPostDeletesItsComments() {
        String post = write("{title: 'Rue', body: 'Bitter', published: true}");
        site.as("rae").post(post + "/comments", "{body: 'Doomed'}").expect(201);
        author().delete(post).expect(204);
        assertThat(site.column("SELECT id FROM comments WHERE body = 'Doomed'")).isEmpty();
    }

    @Test
    void pagesEscapeWhatPeopleWrote() {
        String post = write("{title: 'Salt & oil', body: 'Pound it', published: true}");
        String page = post.replace("posts", "pages");
        site.as("rae").post(post + "/comments", "{body: '<script>'}").expect(201);
        assertThat(http.get(page).expect(200).text()).isEqualTo("""
                <!doctype html>
                <title>Salt &amp; oil</title>
                <h1>Salt &amp; oil</h1>
                <p>Pound it</p><ol><li>&lt;script&gt;</li></ol>""");
        assertThat(http.get("/api/pages").expect(200).text())
                .contains("<h1>Herbs</h1>", "<a href=\"" + page + "\">Salt &amp; oil</a>");
    }

    @Test
    void itsOwnSettingsAreSound() throws IOException {
        try (TestSite own = new TestSite(backend)) {
            String settings = Files.readString(Path.of("../examples/blog/basil.yaml"));
            own.copy("examples/blog")
                    .file("basil.yaml", settings.replaceFirst("\\$\\{DATABASE_URL:-[^}]*}", own.databaseUrl()));
            assertThat(own.run("check").out()).startsWith("The site is sound.");
        }
    }

    private Client author() {
        return site.as("ann", "author");
    }

    /** Gives the new post's URL. */
    private String write(String json) {
        return author().post("/api/posts", json).expect(201).header("Location");
    }
}
