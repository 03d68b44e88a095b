package dev.basil.api.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.platform.config.Mode;
import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.util.List;
import org.junit.jupiter.api.Test;

class TableRoutesTest extends OnEntities {
    private static final String TABLES = "/api/_admin/tables";

    @Override
    protected void prepare(TestSite site) {
        site.sql("CREATE TABLE pairs (a integer, b text, note text, PRIMARY KEY (a, b))");
        site.module("plants.js", """
                const fields = { id: schema.id({ format: "serial" }), name: schema.string({ required: true }), secret: schema.string({ read: false }) };
                export default api.resource(schema.table(schema.define("Plant", fields), db, "plants", { softDelete: true }));
                schema.table(schema.define("Seed", { id: schema.id({ format: "serial" }), name: schema.string(), n: schema.integer() }), db, "seeds");""");
    }

    @Test
    void noAdminRouteAnswersAnybodyElse() {
        List<JsonNode> routes = admin().get("/api/_admin/routes")
                .json()
                .valueStream()
                .filter(route -> route.path("path").asText().matches("/api/_admin/(?!setup).*"))
                .toList();
        assertThat(routes)
                .extracting(route -> route.path("path").asText())
                .contains(TABLES + "/:table/csv", ENTITIES, "/api/_admin/users/:id/token");
        for (JsonNode route : routes) {
            String path = route.path("path").asText().replaceAll(":\\w+", "plants");
            http.send(route.path("method").asText(), path).expect(401);
            site.as("ann").send(route.path("method").asText(), path).expect(403);
        }
        http.post("/api/_admin/setup", "{token: '', email: 'a@example.com', password: 'long enough'}")
                .expect(403);
    }

    @Test
    void aTableWithoutAResourceIsListedAndEdited() {
        admin().get(TABLES)
                .expect(200)
                .expectAt("/0/name", "'pairs'")
                .expectAt("/0/path", "null")
                .expectAt("/0/key", "['a', 'b']")
                .expectAt("/1/path", "'/api/plants'");
        admin().post(TABLES + "/pairs/rows", "{a: 1, b: 'x'}").expect(201);
        admin().patch(TABLES + "/pairs/rows/1,x", "{note: 'n'}").expect(200, "{a: 1, b: 'x', note: 'n'}");
        admin().get(TABLES + "/pairs/rows?note=eq.n").expect(200, "[{a: 1, b: 'x', note: 'n'}]");
        admin().delete(TABLES + "/pairs/rows/1,x").expect(204);
        admin().get(TABLES + "/pairs/deleted").expect(400);
        admin().get(TABLES + "/_basil_users/rows").expect(404);
    }

    @Test
    void aDeletedRowIsRestoredAndAHiddenFieldStaysHidden() {
        admin().post(TABLES + "/plants/rows", "{name: 'Mint', secret: 's'}").expect(201);
        admin().delete(TABLES + "/plants/rows/1").expect(204);
        admin().get(TABLES + "/plants/deleted?select=name").expect(200, "[{name: 'Mint'}]");
        admin().send("POST", TABLES + "/plants/deleted/1/restore").expect(204);
        admin().send("POST", TABLES + "/plants/deleted/1/restore").expect(404);
        admin().get(TABLES + "/plants/rows?select=secret").expectError(400, "column plants.secret does not exist");
        assertThat(admin().get(TABLES + "/plants/csv").text()).contains("Mint").doesNotContain("secret");
    }

    @Test
    void csvComesInWholeOrNotAtAllAndGoesOutFiltered() {
        assertThat(upload("name,n\nDill,1\nSage,many\n").expect(400).text()).containsIgnoringCase("line 3");
        upload("name,n\nDill,1\n\"Sage, red\",2\n").expect(201, "{imported: 2}");
        admin().get(TABLES + "/seeds/rows?select=n").expect(200, "[{n: 1}, {n: 2}]");
        assertThat(admin().get(TABLES + "/seeds/csv?n=gt.1").text()).isEqualTo("\uFEFFid,name,n\n2,\"Sage, red\",2\n");
    }

    @Test
    void theSetupLinkWorksOnce() {
        String body = "{token: '%s', email: 'first@example.com', password: 'long enough'}"
                .formatted(site.setupLink().replaceAll(".*/", ""));
        http.post("/api/_admin/setup", body.replace("token: '", "token: 'x")).expect(403);
        http.post("/api/_admin/setup", body).expect(201).expectAt("/user/role", "'admin'");
        http.post("/api/_admin/setup", body.replace("first", "second")).expect(403);
    }

    @Test
    void aSiteThatHasNeverLoadedStillSaysWhy() {
        try (TestSite broken =
                new TestSite(backend).module("a.js", "export const get = ;").start(Mode.DEV)) {
            broken.anonymous().get("/_/").expect(200);
            Client admin = broken.as("root", "admin");
            admin.get(TABLES).expect(200, "[]");
            assertThat(admin.get("/api/_admin/status")
                            .json()
                            .at("/error/excerpt")
                            .asText())
                    .contains("export const get = ;");
            admin.post(ENTITIES, "{name: 'b', fields: {a: {type: 'string'}}}").expect(503);
        }
    }

    private Answer upload(String csv) {
        return admin().send("POST", TABLES + "/seeds/csv", "text/csv", csv.getBytes(UTF_8));
    }
}
