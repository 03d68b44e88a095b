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

/** The keys at a JWKS address. They are fetched again when they are old, or when a token names one that is not known. */
final class PublicKeys {
    private static final Logger LOG = LoggerFactory.getLogger(PublicKeys.class);
    private static final Duration FRESH = Duration.ofMinutes(5);
    private static final Duration LEAST_PAUSE = Duration.ofSeconds(1);
    private static final Duration PATIENCE = Duration.ofSeconds(5);
    private static final int LARGEST = 1 << 20;

    private final URI address;
    private final Clock clock;
    private volatile List<Jwk<?>> keys = List.of();
    private volatile Instant tried = Instant.MIN;

    PublicKeys(URI address, Clock clock) {
        this.clock = clock;
        this.address = address;
    }

    /** @throws Failure 401 if there is no such key, and 503 if no keys could be fetched at all */
    Key find(@Nullable String id, String algorithm) {
        if (tried.plus(FRESH).isBefore(clock.instant()) || known(id, algorithm).isEmpty()) {
            fetch();
        }
        return known(id, algorithm)
                .orElseThrow(() -> keys.isEmpty()
                        ? ErrorCode.UNAVAILABLE.failure("The keys at auth.jwks_url cannot be fetched")
                        : ErrorCode.INVALID_TOKEN.failure(
                                "The token was signed with a key that auth.jwks_url does not list"));
    }

    private Optional<Key> known(@Nullable String id, String algorithm) {
        return keys.stream()
                .filter(key -> (id == null || id.equals(key.getId()))
                        && key.getType().equals(algorithm.startsWith("ES") ? "EC" : "RSA"))
                .<Key>map(Jwk::toKey)
                .filter(PublicKey.class::isInstance)
                .findFirst();
    }

    /** A failure leaves the keys as they were. */
    private synchronized void fetch() {
        if (tried.plus(LEAST_PAUSE).isAfter(clock.instant())) {
            return;
        }
        try {
            HttpResponse<byte[]> response = BoundedHttpClient.send(
                            address, BoundedHttpClient.request(), LARGEST, PATIENCE, true)
                    .join();
            keys = List.copyOf(Jwks.setParser()
                    .build()
                    .parse(new String(response.body(), UTF_8))
                    .getKeys());
        } catch (CompletionException | JwtException | IllegalArgumentException e) {
            LOG.warn("Could not fetch the keys at auth.jwks_url: {}", BoundedHttpClient.reason(e));
        } finally {
            tried = clock.instant();
        }
    }
}
