package dev.basil.web.route;

import static org.assertj.core.api.Assertions.assertThat;

import dev.basil.model.access.Caller;
import dev.basil.model.access.Quota;
import dev.basil.testing.Answer;
import dev.basil.testing.Backend;
import dev.basil.testing.Client;
import dev.basil.testing.TestSite;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RateLimitTest {
    private static final String OPEN = "export const get = api.public(() => 1); export const getById = get;";

    @AutoClose
    private static final TestSite SITE = new TestSite(Backend.SQLITE);

    private static Client http;

    @BeforeAll
    static void start() {
        List.of("spent", "left", "right", "users", "tokens", "forwarded")
                .forEach(name -> SITE.module(name + ".js", OPEN));
        SITE.setting("rate_limit", "{ requests: 2, window: 1h }")
                .module("closed.js", "export const get = () => 1;")
                .module("free.js", OPEN + "export const rateLimit = false;")
                .module("own.js", OPEN + "export const rateLimit = { requests: 10, window: '1h' };")
                .module("brief.js", OPEN + "export const rateLimit = { requests: 1, window: '1s' };");
        http = SITE.start().anonymous();
    }

    @Test
    void eachResponseCountsDownUntil429() {
        http.get("/api/spent")
                .expect(200)
                .expectHeader("X-RateLimit-Limit", "2")
                .expectHeader("X-RateLimit-Remaining", "1");
        http.get("/api/spent").expect(200).expectHeader("X-RateLimit-Remaining", "0");

        Answer refused = http.get("/api/spent")
                .expect(429, "{error: {code: 'HTTP-429', message: 'Too many requests: the limit is 2 in 3600s'}}")
                .expectHeader("X-RateLimit-Limit", "2")
                .expectHeader("X-RateLimit-Remaining", "0");
        assertThat(refused.header("Retry-After")).asInt().isBetween(1, 3600);
    }

    @Test
    void theRoutesOfAModuleShareALimitAndOtherModulesHaveTheirOwn() {
        http.get("/api/left/1").expect(200);
        http.get("/api/left/2").expect(200);

        http.get("/api/left").expect(429);
        http.get("/api/right").expect(200);
    }

    @Test
    void aSignedInCallerIsCountedByUserIdWhicheverTokenTheySend() {
        SITE.as("a").get("/api/users").expect(200);
        SITE.as("a", "editor").get("/api/users").expect(200);

        SITE.as("a").get("/api/users").expect(429);
        SITE.as("b").get("/api/users").expect(200);
        http.get("/api/users").expect(200);
    }

    @Test
    void aForwardedAddressDoesNotMakeANewClient() {
        assertThat(Stream.of("192.0.2.1", "192.0.2.2", "192.0.2.3")
                        .map(address -> http.header("X-Forwarded-For", address)
                                .get("/api/forwarded")
                                .status()))
                .containsExactly(200, 200, 429);
    }

    @Test
    void badTokensCount() {
        assertThat(Stream.of("x", "y", "z")
                        .map(token -> http.bearing(token).get("/api/tokens").status()))
                .containsExactly(401, 401, 429);
    }

    @Test
    void aRefusalAtTheGateCounts() {
        http.get("/api/closed").expect(401).expectHeader("X-RateLimit-Remaining", "1");
    }

    @Test
    void refusedSignInsCount() {
        assertThat(Stream.of("a", "b", "c")
                        .map(name -> "{email: '" + name + "@example.com', password: 'not the password'}")
                        .map(body -> http.post("/api/auth/login", body).status()))
                .containsExactly(401, 401, 429);
    }

    @ParameterizedTest
    @ValueSource(strings = {"/api/free", "/health/ready"})
    void aModuleThatOptsOutAndTheHealthEndpointsAreNotLimited(String path) {
        for (int i = 0; i < 3; i++) {
            http.get(path).expect(200).expectHeader("X-RateLimit-Limit", null);
        }
    }

    @Test
    void aModulesOwnLimitHoldsExactlyUnderConcurrentRequests() {
        List<Integer> statuses = IntStream.range(0, 30)
                .parallel()
                .mapToObj(i -> http.get("/api/own").status())
                .toList();

        assertThat(statuses)
                .containsOnly(200, 429)
                .filteredOn(status -> status == 200)
                .hasSize(10);
    }

    @Test
    void aClientThatWaitsAsToldIsServedAgain() throws InterruptedException {
        Answer refused = Stream.generate(() -> http.get("/api/brief"))
                .limit(100)
                .filter(answer -> answer.status() == 429)
                .findFirst()
                .orElseThrow();

        SITE.advance(Duration.ofSeconds(Long.parseLong(refused.header("Retry-After"))));
        http.get("/api/brief").expect(200);
    }

    @Test
    void theAddressesOfOneIpv6NetworkAreOneClient() {
        RateLimiter limiter = new RateLimiter(null, Clock.systemUTC());
        Quota one = new Quota(1, Duration.ofHours(1));

        assertThat(Stream.of("2001:db8:0:1:0:0:0:1", "2001:db8:0:1:0:0:0:2", "2001:db8:0:2:0:0:0:1")
                        .map(address -> limiter.take("module", one, Caller.ANONYMOUS, address)
                                .granted()))
                .containsExactly(true, false, true);
    }
}
