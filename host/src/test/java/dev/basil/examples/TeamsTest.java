package dev.basil.examples;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class TeamsTest extends OnBothDatabases {
    private String team;
    private String docs;

    @Override
    protected void prepare(TestSite site) {
        try {
            String settings = Files.readString(Path.of("../examples/teams/basil.yaml"));
            site.copy("examples/teams").setting("grants", settings.split("grants:", 2)[1]);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
    }

    @BeforeEach
    void annMakesATeamWithADocument() {
        team = acme("ann")
                .post("/api/teams", "{name: 'Garden'}")
                .expect(201)
                .json()
                .path("id")
                .asText();
        docs = "/api/docs?select=title&team_id=eq." + team;
        acme("ann").post("/api/docs", "{team_id: " + team + ", title: 'Plan'}").expect(201);
    }

    @Test
    void aTenantSeesOnlyItsOwnTeams() {
        acme("bob").get("/api/teams/" + team).expect(200).expectAt("/tenant_id", "'acme'");
        zoe().get("/api/teams").expect(200, "[]");
        zoe().get("/api/members").expect(200, "[]");
        site.as("nobody")
                .post("/api/teams", "{name: 'Loose', tenant_id: 'acme'}")
                .expect(403);
    }

    @Test
    void aLeadAddsMembersWhoThenReachTheDocuments() {
        String bob = "{team_id: " + team + ", user_id: 'bob'}";
        acme("bob").get(docs).expect(200, "[]");
        acme("bob").post("/api/members", bob).expect(403);
        acme("ann").post("/api/members", bob).expect(201);
        acme("bob").patch(docs, "{title: 'Better plan'}").expect(200, "[{title: 'Better plan'}]");
        acme("bob").delete(docs).expect(403);
        acme("bob").delete("/api/members?user_id=eq.bob").expect(204);
        acme("bob").get(docs).expect(200, "[]");
    }

    @Test
    void onlyALeadSeesTheBudget() {
        String url = "/api/teams/" + team + "?select=budget";
        acme("ann").patch(url, "{budget: 500}").expect(200, "{budget: 500}");
        acme("bob").get(url).expect(200, "{budget: null}");
    }

    @Test
    void aGrantLetsAnOutsiderIntoOneTeam() {
        zoe().get(docs).expect(200, "[]");
        assertThat(site.run("authz", "grant", "zoe", "Auditor", "Team=" + team, "--ttl", "7d")
                        .exit())
                .isZero();
        zoe().get("/api/docs?select=title").expect(200, "[{title: 'Plan'}]");
        zoe().patch(docs, "{title: 'Audited'}").expect(403);
        assertThat(site.run("authz", "grant", "zoe", "Contractor", "Team=" + team)
                        .exit())
                .isZero();
        zoe().patch(docs, "{title: 'Audited'}").expect(200, "[{title: 'Audited'}]");
    }

    private Client acme(String user) {
        return site.with(Json.object().put("sub", user).put("tenant_id", "acme"));
    }

    private Client zoe() {
        return site.with(Json.object().put("sub", "zoe").put("tenant_id", "zenith"));
    }
}
