package dev.basil.api.auth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.app.config.Config;
import dev.basil.app.server.Basil;
import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.CapturedLog;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import dev.basil.util.text.Json;
import java.time.Duration;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class GatesTest {
    private static final List<String> GATES = List.of("public", "unwrapped", "auth", "admin", "roles");

    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    private static Client http;

    @BeforeAll
    static void start() {
        SITE.setting("auth", "{ secret: " + TestSite.SECRET + " }").module("gates.js", """
                const who = (req) => { console.log("entered"); return [req.user]; };
                export const routes = {
                  "/public": { get: api.public(who) },
                  "/unwrapped": { get: who },
                  "/auth": { get: api.auth(who) },
                  "/admin": { get: api.adminOnly(who) },
                  "/roles": { get: api.roles(["editor", "author"], who) },
                };
                """);
        http = SITE.start().anonymous();
    }

    @Test
    void withoutATokenOnlyAPublicHandlerAnswers() {
        assertThat(statuses(http)).containsExactly(200, 401, 401, 401, 401);
        http.get("/api/gates/auth").expectError(401, "Sign in first").expectHeader("WWW-Authenticate", "Bearer");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {sub: 'a'}                 | [200, 200, 200, 403, 403]
            {sub: 'a', role: 'author'} | [200, 200, 200, 403, 200]
            {sub: 'a', role: 'admin'}  | [200, 200, 200, 200, 403]
            {sub: 'a', role: 'Admin'}  | [200, 200, 200, 403, 403]
            {role: 'admin'}            | [200, 401, 401, 401, 401]
            {role: 'service_role'}     | [200, 200, 200, 200, 200]
            """)
    void theTokensSubjectAndRoleDecideWhichGatesOpen(String claims, String expected) {
        assertThat(statuses(SITE.with((ObjectNode) Answer.lenient(claims)))).hasToString(expected);
    }

    @Test
    void aRefusedRequestNeverEntersTheHandler() {
        try (CapturedLog log = new CapturedLog()) {
            http.send("HEAD", "/api/gates/auth").expect(401);
            SITE.as("a").get("/api/gates/admin").expect(403);
            SITE.as("a").get("/api/gates/auth").expect(200);

            assertThat(log.events()).containsOnlyOnce("INFO sites/api/gates.js:1 entered");
        }
    }

    @Test
    void aTokenSignedElsewhereWithTheSecretDescribesTheUser() throws Exception {
        String claims = "{sub: 'a', email: 'a@example.com', role: 'editor', tenant: 7}";
        String content = encode("{alg: 'HS256'}") + "." + encode(claims);
        Mac mac = Mac.getInstance("HmacSHA256");
        mac.init(new SecretKeySpec(TestSite.SECRET.getBytes(UTF_8), "HmacSHA256"));
        Client caller =
                http.header("Authorization", "bearer " + content + "." + encode(mac.doFinal(content.getBytes(UTF_8))));

        caller.get("/api/gates/roles")
                .expect(200, "[{id: 'a', email: 'a@example.com', role: 'editor', claims: " + claims + "}]");
        caller.get("/api/auth/me").expect(200, "{id: 'a', email: 'a@example.com', role: 'editor'}");
    }

    @Test
    void aBadTokenIs401OnEveryRoute() {
        String good = sign(TestSite.SECRET, Duration.ofHours(1));
        String admin = encode("{sub: 'a', role: 'admin'}");

        assertThat(List.of(
                        "nonsense",
                        "a.b.c",
                        sign(TestSite.SECRET, Duration.ofHours(-1)),
                        sign("another-secret-0123456789abcdefghij", Duration.ofHours(1)),
                        good.replaceFirst("\\..*\\.", "." + admin + "."),
                        encode("{alg: 'none'}") + "." + admin + "."))
                .allSatisfy(token -> assertThat(statuses(http.bearing(token))).containsOnly(401));
    }

    @Test
    void registrationIsClosedUnlessTheSettingsOpenIt() {
        http.post("/api/auth/register", "{email: 'a@example.com', password: 'long enough'}")
                .expectError(403, "Registration is closed");
    }

    @Test
    void theTokenCommandPrintsATokenThatTheSiteAccepts() {
        http.bearing(SITE.run("token").out().strip()).get("/api/gates/auth").expectAt("/0/role", "'user'");
        http.bearing(SITE.run("token", "--sub", "7", "--role", "admin", "--claim", "teams=[1]")
                        .out()
                        .strip())
                .get("/api/gates/admin")
                .expectAt("/0/id", "'7'")
                .expectAt("/0/claims/teams", "[1]");
    }

    private static List<Integer> statuses(Client caller) {
        return GATES.stream()
                .map(gate -> caller.get("/api/gates/" + gate).status())
                .toList();
    }

    private static String sign(String secret, Duration lifetime) {
        Config config = Config.read(SITE.home().resolve("basil.yaml"), Map.of());
        return Basil.tokens(config, secret).sign(Json.object().put("sub", "a"), lifetime);
    }

    private static String encode(String json) {
        return encode(Json.bytes(Answer.lenient(json)));
    }

    private static String encode(byte[] bytes) {
        return Base64.getUrlEncoder().withoutPadding().encodeToString(bytes);
    }
}
