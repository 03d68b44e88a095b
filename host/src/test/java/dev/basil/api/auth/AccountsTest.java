package dev.basil.api.auth;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.app.config.Config;
import dev.basil.app.server.Basil;
import dev.basil.identity.account.Tokens;
import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import dev.basil.testing.TestSite.Outcome;
import dev.basil.util.text.Json;
import io.jsonwebtoken.Jwts;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class AccountsTest extends OnBothDatabases {
    private static final String PASSWORD = "correct horse é";

    @Override
    protected void prepare(TestSite site) {
        site.module("who.js", "export const get = ({ user }) => [user.id, user.email, user.role];");
    }

    @Test
    void registeringSignsTheNewUserIn() {
        JsonNode signIn = send("register", "new@example.com", PASSWORD)
                .expect(201)
                .expectHeader("Cache-Control", "no-store")
                .expectAt("/expires_in", "3600")
                .json();

        assertThat(Json.keys(signIn.path("user"))).containsExactly("id", "email", "role", "created_at", "claims");
        holder(signIn).get("/api/auth/me").expect(200, signIn.path("user").toString());
        holder(signIn).get("/api/who").expect(200, "[" + signIn.at("/user/id") + ", 'new@example.com', 'user']");
    }

    @Test
    void aNewUserCannotChooseTheirRole() {
        http.post("/api/auth/register", "{email: 'keen@example.com', password: 'long enough', role: 'admin'}")
                .expectAt("/user/role", "'user'");
    }

    @Test
    void emailAddressesIgnoreCase() {
        JsonNode user = register("Mixed@Example.com").path("user");

        send("login", "mixed@EXAMPLE.com", PASSWORD).expect(200).expectAt("/user", user.toString());
        send("register", "MIXED@example.com", PASSWORD).expect(409);
    }

    @Test
    void aWrongPasswordAndAnUnknownAddressGetTheSameAnswer() {
        register("known@example.com");
        String refusal = "{error: {code: 'HTTP-401', message: 'The email address or password is wrong'}}";

        send("login", "known@example.com", "wrong password").expect(401, refusal);
        send("login", "unknown@example.com", PASSWORD).expect(401, refusal);
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', quoteCharacter = '`', textBlock = """
            {}                                               | email REQUIRED, password REQUIRED
            {email: 'nobody', password: 'short'}             | email FORMAT, password MIN_LENGTH
            {email: ['a@example.com'], password: 1234567890} | email TYPE, password TYPE
            """)
    void aBadRegistrationNamesEachBadField(String body, String errors) {
        assertThat(http.post("/api/auth/register", body).expect(400).json().path("errors"))
                .map(error ->
                        error.path("field").asText() + " " + error.path("code").asText())
                .containsExactlyInAnyOrder(errors.split(", "));
    }

    @Test
    void theDatabaseHoldsAnArgon2idHashAndNoRefreshToken() {
        String token = register("stored@example.com").path("refresh_token").asText();

        assertThat(site.column("SELECT password_hash FROM _basil_users"))
                .isNotEmpty()
                .allMatch(hash -> hash.startsWith("$argon2id$"));
        assertThat(site.column("SELECT token_digest FROM _basil_sessions"))
                .isNotEmpty()
                .noneMatch(token::contains);
    }

    @Test
    void aRefreshTokenIsTradedForANewPair() {
        JsonNode first = register("rotate@example.com");
        JsonNode second = refresh(first).expect(200).json();

        assertThat(second.path("refresh_token")).isNotEqualTo(first.path("refresh_token"));
        holder(second).get("/api/auth/me").expect(200, first.path("user").toString());
        refresh(second).expect(200);
    }

    @Test
    void aMadeUpTokenDoesNotEndTheSignInThatItNames() {
        JsonNode signIn = register("guess@example.com");
        String body = "{refresh_token: '" + signIn.path("refresh_token").asText() + "x'}";

        http.post("/api/auth/refresh", body).expect(401);
        http.post("/api/auth/logout", body).expect(204);
        refresh(signIn).expect(200);
    }

    @Test
    void concurrentRefreshesAllGetTheSameToken() {
        JsonNode signIn = register("race@example.com");

        List<JsonNode> answers = IntStream.range(0, 6)
                .parallel()
                .mapToObj(i -> refresh(signIn).expect(200).json())
                .toList();
        assertThat(answers.stream().map(answer -> answer.path("refresh_token")).distinct())
                .hasSize(1);
        refresh(answers.get(0)).expect(200);
    }

    @ParameterizedTest
    @CsvSource({"nbf, 25, 200", "nbf, 600, 401", "exp, -1, 200", "exp, -31, 401"})
    void theClockOfAnotherSignerMayBeOffByThirtySeconds(String claim, int seconds, int status) {
        String token = Jwts.builder()
                .subject("ann")
                .claim(claim, Instant.now().getEpochSecond() + seconds)
                .signWith(new SecretKeySpec(TestSite.SECRET.getBytes(UTF_8), "HmacSHA256"), Jwts.SIG.HS256)
                .compact();
        http.bearing(token).get("/api/who").expect(status);
    }

    @Test
    void theTokenOfAnAccountGetsNoExtraTime() {
        ObjectNode claims = Json.object()
                .put("sub", register("punctual@example.com").at("/user/id").asText())
                .put(Tokens.SIGN_IN_CLAIM, "");
        Tokens tokens = Basil.tokens(Config.read(site.home().resolve("basil.yaml"), Map.of()), TestSite.SECRET);

        http.bearing(tokens.sign(claims, Duration.ofSeconds(-1)))
                .get("/api/who")
                .expectError(401, "JWT expired");
    }

    @Test
    void neitherKindOfTokenStandsInForTheOther() {
        JsonNode signIn = register("swap@example.com");

        http.bearing(signIn.path("refresh_token").asText()).get("/api/who").expect(401);
        http.post("/api/auth/refresh", "{refresh_token: " + signIn.path("access_token") + "}")
                .expect(401);
    }

    @Test
    void eitherTokenLogsOutItsOwnSignInAndNoOther() {
        JsonNode phone = register("leave@example.com");
        JsonNode laptop = send("login", "leave@example.com", PASSWORD).json();

        holder(phone).send("POST", "/api/auth/logout").expect(204);
        refresh(phone).expect(401);

        JsonNode renewed = refresh(laptop).expect(200).json();
        http.post("/api/auth/logout", "{refresh_token: " + renewed.path("refresh_token") + "}")
                .expect(204);
        refresh(renewed).expect(401);
    }

    @Test
    void meAndLogoutNeedACaller() {
        http.get("/api/auth/me").expect(401);
        http.send("POST", "/api/auth/logout").expect(401);
    }

    @Test
    void theUsersCommandsManageAnAccountWhileTheSiteRuns() {
        String email = "staff@example.com";
        assertThat(run("users", "create", email, "--password", PASSWORD, "--role", "editor"))
                .startsWith("Created " + email);
        JsonNode signIn = send("login", email, PASSWORD)
                .expectAt("/user/role", "'editor'")
                .json();
        assertThat(run("users", "list")).containsPattern(signIn.at("/user/id").asText() + " +" + email + " +editor ");

        run("users", "set-role", "Staff@example.com", "admin");
        JsonNode promoted = refresh(signIn).json();
        holder(promoted).get("/api/who").expectAt("/2", "'admin'");
        http.bearing(run("token", email).strip())
                .get("/api/who")
                .expect(200, "[" + signIn.at("/user/id") + ", '" + email + "', 'admin']");

        run("users", "delete", email);
        refresh(promoted).expect(401);
        send("login", email, PASSWORD).expect(401);
    }

    private String run(String... words) {
        Outcome outcome = site.run(words);
        assertThat(outcome.exit()).as("%s", outcome).isZero();
        return outcome.out();
    }

    private JsonNode register(String email) {
        return send("register", email, PASSWORD).expect(201).json();
    }

    private Answer send(String action, String email, String password) {
        return http.post(
                "/api/auth/" + action,
                Json.object().put("email", email).put("password", password).toString());
    }

    private Answer refresh(JsonNode signIn) {
        return http.post("/api/auth/refresh", "{refresh_token: " + signIn.path("refresh_token") + "}");
    }

    private Client holder(JsonNode signIn) {
        return http.bearing(signIn.path("access_token").asText());
    }
}
