package dev.basil.identity.account;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.basil.util.concurrent.BoundedHttpClient;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import io.jsonwebtoken.JwtException;
import io.jsonwebtoken.security.Jwk;
import io.jsonwebtoken.security.Jwks;
import java.net.URI;
import java.net.http.HttpResponse;
import java.security.Key;
import java.security.PublicKey;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Caches the public keys at a JWKS URL. They are fetched again when they are stale or a token names an unknown key. */
final class PublicKeys {
    private static final Logger LOG = LoggerFactory.getLogger(PublicKeys.class);
    private static final Duration MAX_AGE = Duration.ofMinutes(5);
    private static final Duration MIN_FETCH_INTERVAL = Duration.ofSeconds(1);
    private static final Duration FETCH_TIMEOUT = Duration.ofSeconds(5);
    private static final int MAX_RESPONSE_BYTES = 1 << 20;

    private final URI address;
    private final Clock clock;
    private volatile List<Jwk<?>> keys = List.of();
    private volatile Instant lastAttempt = Instant.MIN;

    PublicKeys(URI address, Clock clock) {
        this.clock = clock;
        this.address = address;
    }

    /**
     * Returns the key with this id, or with any id if it is null, whose type suits the algorithm.
     *
     * @throws Failure 401 if there is no such key, or 503 if no keys could be fetched at all
     */
    Key find(@Nullable String id, String algorithm) {
        if (lastAttempt.plus(MAX_AGE).isBefore(clock.instant())
                || findCached(id, algorithm).isEmpty()) {
            fetch();
        }
        return findCached(id, algorithm)
                .orElseThrow(() -> keys.isEmpty()
                        ? ErrorCode.UNAVAILABLE.failure("The keys at auth.jwks_url cannot be fetched")
                        : ErrorCode.INVALID_TOKEN.failure(
                                "The token was signed with a key that auth.jwks_url does not list"));
    }

    private Optional<Key> findCached(@Nullable String id, String algorithm) {
        return keys.stream()
                .filter(key -> (id == null || id.equals(key.getId()))
                        && key.getType().equals(algorithm.startsWith("ES") ? "EC" : "RSA"))
                .<Key>map(Jwk::toKey)
                .filter(PublicKey.class::isInstance)
                .findFirst();
    }

    /** Fetches the keys, unless that was attempted moments ago. If the fetch fails, the previous keys stay in use. */
    private synchronized void fetch() {
        if (lastAttempt.plus(MIN_FETCH_INTERVAL).isAfter(clock.instant())) {
            return;
        }
        try {
            HttpResponse<byte[]> response = BoundedHttpClient.send(
                            address, BoundedHttpClient.request(), MAX_RESPONSE_BYTES, FETCH_TIMEOUT, true)
                    .join();
            keys = List.copyOf(Jwks.setParser()
                    .build()
                    .parse(new String(response.body(), UTF_8))
                    .getKeys());
        } catch (CompletionException | JwtException | IllegalArgumentException e) {
            LOG.warn("Could not fetch the keys at auth.jwks_url: {}", BoundedHttpClient.reason(e));
        } finally {
            lastAttempt = clock.instant();
        }
    }
}
