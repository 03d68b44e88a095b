package dev.basil.api.auth;

import dev.basil.testing.Answer;
import dev.basil.testing.OnBothDatabases;
import dev.basil.testing.TestSite;
import org.junit.jupiter.api.Test;

class RefreshLimitTest extends OnBothDatabases {
    private static final String LOGIN = "/auth/v1/token?grant_type=password";
    private static final String REFRESH = "/auth/v1/token?grant_type=refresh_token";
    private static final String ANN = "{email: 'ann@example.com', password: 'long enough'}";

    @Override
    protected void prepare(TestSite site) {
        site.setting("rate_limit", "{ requests: 4, window: 1h }")
                .setting(
                        "auth", "{ secret: " + TestSite.SECRET + ", registration: open, rate_limit: { requests: 2 } }");
    }

    @Test
    void refreshesAreCountedByAccountAndApartFromLoginsAndUnknownTokens() {
        Answer ann = http.post("/auth/v1/signup", ANN).expect(200);
        Answer ben = http.post("/auth/v1/signup", ANN.replace("ann", "ben")).expect(200);
        http.post(LOGIN, ANN).expect(200).expectHeader("X-RateLimit-Remaining", "1");
        http.post("/api/auth/login", ANN).expect(200);
        http.post(LOGIN, ANN).expect(429).expectHeader("X-RateLimit-Limit", "2");
        for (int i = 0; i < 4; i++) {
            http.post(REFRESH, "{refresh_token: 'unknown'}").expect(400);
        }
        http.post(REFRESH, "{refresh_token: 'unknown'}").expect(429);

        for (int i = 0; i < 4; i++) {
            ann = refresh(ann).expect(200);
        }
        refresh(ann).expect(503).expectAt("/error_code", "'over_request_rate_limit'");
        refresh(ben).expect(200);
    }

    private Answer refresh(Answer signIn) {
        return http.post(REFRESH, "{refresh_token: " + signIn.json().path("refresh_token") + "}");
    }
}
