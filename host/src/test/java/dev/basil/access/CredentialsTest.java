package dev.basil.access;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Accounts as admins manage them, API keys, the cookie, and Supabase's protocol. */
class CredentialsTest extends OnBothDatabases {
    private static final String USERS = "/api/_admin/users";
    private static final String KEYS = "/api/_admin/keys";

    @Override
    protected void prepare(TestSite site) {
        site.file(".env", "ADMIN_EMAIL=root@example.com\nADMIN_PASSWORD=long enough\n")
                .module("who.js", """
                export const get = api.public((req) => ({ role: req.user?.role ?? null, team: req.user?.claims.team ?? null }));
                export const post = () => null;""");
    }

    @Test
    void theFirstAdminComesFromTheEnvironmentOnce() {
        site.file(".env", "ADMIN_EMAIL=second@example.com\nADMIN_PASSWORD=long enough\n");
        http = site.stop().start().anonymous();
        signIn("root").get(USERS + "?role=eq.admin&select=email").expect(200, "[{email:'root@example.com'}]");
    }

    @ParameterizedTest
    @ValueSource(strings = {"users", "keys", "permissions", "grants", "grants/history", "grants/templates"})
    void onlyAdminsReachTheAdminRoutes(String path) {
        http.get("/api/_admin/" + path).expect(401);
        site.as("ann").get("/api/_admin/" + path).expect(403);
        admin().get("/api/_admin/" + path).expect(200);
    }

    @Test
    void aChangeToAnAccountHoldsFromTheNextRequest() {
        String url = USERS + "/" + create("ann");
        Client ann = signIn("ann");
        admin().patch(url, "{role:'editor', claims:{team:7}}").expect(200);
        ann.get("/api/who").expect(200, "{role:'editor', team:7}");
        admin().patch(url, "{role:'service_role'}").expect(400);
        admin().patch(url, "{claims:{sub:'root'}}").expect(400);
        admin().delete(url).expect(204);
        ann.get("/api/who").expect(401);
        admin().get(url).expect(404);
    }

    @Test
    void noListingShowsOrFiltersByASecret() {
        assertThat(admin().get(USERS).text()).contains("root@example.com").doesNotContain("argon2");
        admin().get(USERS + "?password_hash=like.*").expect(400);
        admin().get(KEYS + "?select=digest").expect(400);
    }

    @Test
    void aNewPasswordEndsTheOtherSignIns() {
        create("bob");
        Client here = signIn("bob");
        Client there = signIn("bob");
        here.post("/api/auth/password", "{current_password:'a wrong one', new_password:'longer still'}")
                .expect(403);
        here.post("/api/auth/password", "{current_password:'long enough', new_password:'longer still'}")
                .expect(204);
        here.get("/api/auth/me").expect(200);
        there.get("/api/auth/me").expect(401);
        http.post("/api/auth/login", "{email:'bob@example.com', password:'longer still'}")
                .expect(200);
    }

    @Test
    void anApiKeyIsStoredHashedAndWorksUntilItIsRevoked() {
        JsonNode made = admin().post(KEYS, "{name:'robot', role:'reporter', claims:{team:3}}")
                .expect(201)
                .json();
        String key = made.path("key").asText();
        for (Client robot : List.of(http.bearing(key), http.header("X-API-Key", key), http.header("apikey", key))) {
            robot.get("/api/who").expect(200, "{role:'reporter', team:3}");
        }
        assertThat(site.column("SELECT prefix || digest FROM _basil_api_keys"))
                .noneMatch(stored -> stored.contains(key));
        admin().delete(KEYS + "/" + made.path("id").asText()).expect(204);
        http.bearing(key).get("/api/who").expect(401);
        admin().post(KEYS, "{name:'robot', role:'service_role'}").expect(400);
    }

    @Test
    void aUsersKeyFollowsTheAccount() {
        String id = create("cat");
        Client key = http.bearing(admin().post(KEYS, "{name:'laptop', user:'cat@example.com', expires_in:'1d'}")
                .json()
                .path("key")
                .asText());
        admin().patch(USERS + "/" + id, "{role:'editor'}").expect(200);
        key.get("/api/who").expect(200, "{role:'editor', team:null}");
    }

    @Test
    void theCookieSignsABrowserInAndRefusesWritesFromOtherSites() {
        String body = "{email:'dan@example.com', password:'long enough', cookie:true}";
        http.header("Sec-Fetch-Site", "cross-site")
                .post("/api/auth/register", body)
                .expect(403);
        Answer made = http.post("/api/auth/register", body).expect(201);
        assertThat(Json.keys(made.json())).containsExactly("user");
        assertThat(made.header("Set-Cookie"))
                .startsWith("basil_session=")
                .endsWith("; Path=/; Max-Age=2592000; HttpOnly; SameSite=Lax");
        Client browser = http.header("Cookie", made.header("Set-Cookie").split(";", 2)[0]);
        browser.header("Sec-Fetch-Site", "cross-site").get("/api/who").expect(200, "{role:'user', team:null}");
        browser.header("Origin", site.url()).post("/api/who", "{}").expect(204);
        browser.header("Origin", "https://elsewhere.example")
                .post("/api/who", "{}")
                .expect(403);
        browser.header("Sec-Fetch-Site", "same-site").post("/api/who", "{}").expect(403);
        assertThat(browser.post("/api/auth/logout", "{}").expect(204).header("Set-Cookie"))
                .contains("Max-Age=0");
        browser.get("/api/who").expect(200, "{role:null, team:null}");
    }

    @Test
    void aSupabaseClientSignsUpRefreshesAndSignsOut() {
        Client client =
                http.header("apikey", site.run("token", "--role", "anon").out().strip());
        String body = "{email:'eve@example.com', password:'long enough', data:{team:9, role:'admin'}}";
        Client first = client.bearing(client.post("/auth/v1/signup", body)
                .expect(200)
                .json()
                .path("access_token")
                .asText());
        first.get("/api/who").expect(200, "{role:'user', team:null}");
        first.get("/auth/v1/user").expect(200).expectAt("/user_metadata", "{team:9, role:'admin'}");
        JsonNode token = client.post("/auth/v1/token?grant_type=password", body)
                .expect(200)
                .json()
                .path("refresh_token");
        Client second =
                client.bearing(client.post("/auth/v1/token?grant_type=refresh_token", "{refresh_token:" + token + "}")
                        .expect(200)
                        .json()
                        .path("access_token")
                        .asText());
        second.send("POST", "/auth/v1/logout").expect(204);
        first.get("/auth/v1/user").expect(401).expectAt("/error_code", "'session_not_found'");
        client.post("/auth/v1/signup", body).expect(422).expectAt("/error_code", "'user_already_exists'");
        client.post("/auth/v1/token?grant_type=password", body.replace("long", "not"))
                .expect(400, "{code:400, error_code:'invalid_credentials', msg:'Invalid login credentials'}");
    }

    @Test
    void theServiceKeyPassesEveryGate() {
        http.header("apikey", site.run("token", "--role", "service_role").out().strip())
                .get(USERS)
                .expect(200);
    }

    private String create(String name) {
        return admin().post(USERS, "{email:'" + name + "@example.com', password:'long enough'}")
                .expect(201)
                .json()
                .path("id")
                .asText();
    }

    private Client signIn(String name) {
        return http.bearing(http.post("/api/auth/login", "{email:'" + name + "@example.com', password:'long enough'}")
                .expect(200)
                .json()
                .path("access_token")
                .asText());
    }

    private Client admin() {
        return site.as("root", "admin");
    }
}
