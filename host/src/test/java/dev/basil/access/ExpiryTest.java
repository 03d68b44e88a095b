package dev.basil.access;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.testing.Answer;
import dev.basil.testing.Client;
import dev.basil.testing.Events;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The site's clock moves only when a test moves it, so each lifetime is checked a second either side of its end. */
class ExpiryTest extends OnBothDatabases {
    private static final String REFUSED = "The refresh token is unknown, expired or already used";

    @Override
    protected void prepare(TestSite site) {
        site.stopClockAt("2030-01-01T00:00:00Z")
                .setting(
                        "grants",
                        "{ permissions: [see], templates: { Member: { scope: Family, permissions: [see] } } }")
                .sql("""
                        CREATE TABLE photos (id integer PRIMARY KEY, family integer);
                        INSERT INTO photos VALUES (1, 42);
                        CREATE TABLE payments (id integer PRIMARY KEY)""")
                .module("who.js", "export const get = ({ user }) => ({ role: user.role });")
                .module("payments.js", "export default api.resource(db.table('payments'), { realtime: true });")
                .module("photos.js", """
                        export default api.resource(db.table("photos", { policy: { read: caller.granted("see", "Family", "family") } }));""");
    }

    @Test
    void anAccessTokenLastsAnHourAndARefreshGivesAnother() {
        JsonNode signIn = register("hour@example.com");

        advanceToJustBefore(Duration.ofHours(1));
        holder(signIn).get("/api/who").expect(200, "{role: 'user'}");
        advanceToJustAfter();
        holder(signIn).get("/api/who").expectError(401, "JWT expired");
        holder(refresh(signIn).expect(200).json()).get("/api/who").expect(200, "{role: 'user'}");
    }

    @Test
    void aTokenOfNoAccountGetsThirtySecondsMore() {
        Client ann = site.as("ann");

        advanceToJustBefore(Duration.ofHours(1).plusSeconds(30));
        ann.get("/api/who").expect(200, "{role: 'user'}");
        advanceToJustAfter();
        ann.get("/api/who").expectError(401, "JWT expired");
    }

    @Test
    void aSubscriptionEndsWithItsToken() {
        try (Events payments = new Events(holder(register("live@example.com")), "/api/payments")) {
            site.advance(Duration.ofHours(1).plusSeconds(1));
            payments.expectReset("The sign-in has expired, ended or changed");
        }
    }

    @Test
    void aRefreshTokenLastsThirtyDaysFromItsOwnIssue() {
        JsonNode first = register("late@example.com");

        advanceToJustBefore(Duration.ofDays(30));
        JsonNode second = refresh(first).expect(200).json();
        advanceToJustBefore(Duration.ofDays(30));
        JsonNode third = refresh(second).expect(200).json();
        site.advance(Duration.ofDays(30).plusSeconds(1));
        refresh(second).expectError(401, REFUSED);
        refresh(third).expectError(401, REFUSED);
    }

    @Test
    void aRefreshTokenThatWasNeverUsedExpires() {
        JsonNode signIn = register("idle@example.com");

        site.advance(Duration.ofDays(30).plusSeconds(1));
        refresh(signIn).expectError(401, REFUSED);
    }

    @Test
    void theRefreshTokenBeforeTheCurrentOneGivesTheCurrentOneHoweverLate() {
        JsonNode first = register("twice@example.com");
        JsonNode second = refresh(first).expect(200).json();
        site.advance(Duration.ofDays(29));

        JsonNode again = refresh(first)
                .expect(200)
                .expectAt("/refresh_token", second.path("refresh_token").toString())
                .json();
        holder(again).get("/api/auth/me").expect(200);
        refresh(second).expect(200);
    }

    @Test
    void anOlderRefreshTokenGivesTheCurrentOneForTenSecondsAfterItsUse() {
        JsonNode first = register("tabs@example.com");
        JsonNode third = refresh(refresh(first).json()).expect(200).json();

        advanceToJustBefore(Duration.ofSeconds(10));
        refresh(first)
                .expect(200)
                .expectAt("/refresh_token", third.path("refresh_token").toString());
        advanceToJustAfter();
        refresh(first).expectError(401, REFUSED);
    }

    @ParameterizedTest
    @ValueSource(ints = {1, 5})
    void anOlderRefreshTokenThatWasUsedLongAgoEndsItsSignIn(int laterRefreshes) {
        JsonNode stolen = register("theft" + laterRefreshes + "@example.com");
        JsonNode current = refresh(stolen).json();
        site.advance(Duration.ofSeconds(11));
        for (int i = 0; i < laterRefreshes; i++) {
            current = refresh(current).expect(200).json();
        }

        refresh(stolen).expectError(401, REFUSED);
        refresh(current).expect(401);
        holder(current).get("/api/auth/me").expect(401);
    }

    @Test
    void anApiKeyLastsAsLongAsItWasGivenOrElseForEver() {
        Client brief = apiKey("{name: 'brief', role: 'robot', expires_in: '1d'}");
        Client lasting = apiKey("{name: 'lasting', role: 'robot'}");

        advanceToJustBefore(Duration.ofDays(1));
        brief.get("/api/who").expect(200, "{role: 'robot'}");
        advanceToJustAfter();
        brief.get("/api/who").expectError(401, "The API key is unknown, revoked or expired");
        site.advance(Duration.ofDays(3650));
        lasting.get("/api/who").expect(200, "{role: 'robot'}");
    }

    @Test
    void aGrantLastsAsLongAsItWasGivenAndCanThenBeRenewed() {
        String id = admin().post(
                        "/api/_admin/grants", "{user: 'cat', template: 'Member', scope: 'Family=42', expires_in: '1d'}")
                .expect(201)
                .json()
                .path("id")
                .asText();

        advanceToJustBefore(Duration.ofDays(1));
        site.as("cat").get("/api/photos").expect(200, "[{id: 1, family: 42}]");
        advanceToJustAfter();
        site.as("cat").get("/api/photos").expect(200, "[]");
        admin().post("/api/_admin/grants/" + id + "/renew", "{expires_in: '1h'}")
                .expect(200);
        site.as("cat").get("/api/photos").expect(200, "[{id: 1, family: 42}]");
    }

    @Test
    void anIdempotencyKeyIsKeptForADayAndThenIsFreeAgain() {
        pay(1).expect(201, "{id: 1}");

        advanceToJustBefore(Duration.ofDays(1));
        pay(1).expect(201, "{id: 1}").expectHeader("Idempotent-Replayed", "true");
        advanceToJustAfter();
        pay(2).expect(201, "{id: 2}").expectHeader("Idempotent-Replayed", null);
    }

    private void advanceToJustBefore(Duration lifetime) {
        site.advance(lifetime.minusSeconds(1));
    }

    private void advanceToJustAfter() {
        site.advance(Duration.ofSeconds(2));
    }

    private JsonNode register(String email) {
        return http.post("/api/auth/register", "{email: '" + email + "', password: 'correct horse'}")
                .expect(201)
                .json();
    }

    private Answer refresh(JsonNode signIn) {
        return http.post("/api/auth/refresh", "{refresh_token: " + signIn.path("refresh_token") + "}");
    }

    private Client holder(JsonNode signIn) {
        return http.bearing(signIn.path("access_token").asText());
    }

    private Client apiKey(String request) {
        return http.bearing(admin().post("/api/_admin/keys", request)
                .expect(201)
                .json()
                .path("key")
                .asText());
    }

    private Answer pay(int id) {
        return site.as("ann").header("Idempotency-Key", "once").post("/api/payments", "{id: " + id + "}");
    }

    private Client admin() {
        return site.as("root", "admin");
    }
}
