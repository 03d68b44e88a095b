package dev.basil.web.route;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.basil.db.Database;
import dev.basil.model.access.Caller;
import dev.basil.model.access.Quota;
import dev.basil.util.concurrent.Threads;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Quantities;
import dev.basil.util.text.Secrets;
import dev.basil.web.http.Response;
import io.github.bucket4j.Bandwidth;
import io.github.bucket4j.Bucket;
import io.github.bucket4j.BucketConfiguration;
import io.github.bucket4j.BucketExceptions;
import io.github.bucket4j.ConsumptionProbe;
import io.github.bucket4j.TimeMeter;
import java.time.Clock;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Counts requests by source and client, in token buckets. A bucket that has been idle for its whole window is full
 * again, so it is evicted.
 */
public final class RateLimiter implements AutoCloseable {
    private static final int MAX_BUCKETS = 100_000;
    private static final int IPV6_NETWORK_GROUPS = 4;
    private static final String LIMIT = "X-RateLimit-Limit";
    private static final String REMAINING = "X-RateLimit-Remaining";

    private final Cache<Key, Bucket> buckets = Caffeine.newBuilder()
            .maximumSize(MAX_BUCKETS)
            .expireAfter(
                    Expiry.accessing((Key key, Bucket bucket) -> key.quota().window()))
            .build();

    private final TimeMeter time;
    private final @Nullable SharedBuckets shared;
    private final Threads.Running sweeper;
    private final LongAdder refusals = new LongAdder();

    private record ClockMeter(Clock clock) implements TimeMeter {
        @Override
        public long currentTimeNanos() {
            return TimeUnit.MILLISECONDS.toNanos(clock.millis());
        }

        @Override
        public boolean isWallClockBased() {
            return true;
        }
    }

    private record Key(String source, String client, Quota quota) {}

    /** The rate limit's decision for one request. */
    public record Allowance(Quota quota, long remaining, boolean granted, Duration delay, Runnable refund) {
        public Response mark(Response response) {
            return response.with(LIMIT, Integer.toString(quota.requests())).with(REMAINING, Long.toString(remaining));
        }

        /**
         * Runs {@code answer} if the request is allowed, and adds this limit's headers to the response or the failure.
         */
        public Response admit(Supplier<Response> answer) {
            try {
                check();
                return mark(answer.get());
            } catch (Failure failure) {
                throw failure.withHeader(LIMIT, Integer.toString(quota.requests()))
                        .withHeader(REMAINING, Long.toString(remaining));
            }
        }

        /** @throws Failure 429 unless the request may go on */
        public void check() {
            if (!granted) {
                long seconds = Math.max(1, delay.plusMillis(999).toSeconds());
                throw ErrorCode.RATE_LIMITED
                        .failure("Too many requests: the limit is " + quota.requests() + " in "
                                + Quantities.describe(quota.window()))
                        .withHeader("Retry-After", Long.toString(seconds));
            }
        }
    }

    /** If a database is given, the counts are kept in it and shared by all nodes. Otherwise they are kept in memory. */
    public RateLimiter(@Nullable Database database, Clock clock) {
        this.time = new ClockMeter(clock);
        this.shared = database == null ? null : new SharedBuckets(database, time);
        this.sweeper =
                shared == null ? () -> {} : Threads.every(Duration.ofMinutes(1), "basil-buckets", shared::forgetIdle);
    }

    /** Copies the rate limit headers from {@code marked} to the response that replaces it, and returns the latter. */
    public static Response copyHeaders(Response marked, Response substitute) {
        Stream.of(LIMIT, REMAINING)
                .forEach(name -> marked.header(name).ifPresent(value -> substitute.with(name, value)));
        return substitute;
    }

    public long refusals() {
        return refusals.sum();
    }

    @Override
    public void close() {
        sweeper.close();
    }

    public Allowance take(String source, Quota quota, Caller caller, String ip) {
        Key key = new Key(source, caller.id() != null ? "user " + caller.id() : network(ip), quota);
        Bucket bucket = requireNonNull(buckets.get(key, this::bucket));
        ConsumptionProbe probe = consume(bucket);
        refusals.add(probe.isConsumed() ? 0 : 1);
        return new Allowance(
                quota,
                probe.getRemainingTokens(),
                probe.isConsumed(),
                Duration.ofNanos(probe.getNanosToWaitForRefill()),
                () -> bucket.addTokens(1));
    }

    private static ConsumptionProbe consume(Bucket bucket) {
        try {
            return bucket.tryConsumeAndReturnRemaining(1);
        } catch (BucketExceptions.BucketExecutionException e) {
            throw e.getCause() instanceof Failure failure ? failure : e;
        }
    }

    private Bucket bucket(Key key) {
        Quota quota = key.quota();
        Bandwidth limit = Bandwidth.builder()
                .capacity(quota.requests())
                .refillIntervally(quota.requests(), quota.window())
                .build();
        return shared == null
                ? Bucket.builder().withCustomTimePrecision(time).addLimit(limit).build()
                : shared.builder()
                        .build(
                                new SharedBuckets.Key(
                                        Secrets.digest(key.source() + "\n" + key.client() + "\n" + quota),
                                        quota.window()),
                                () -> BucketConfiguration.builder()
                                        .addLimit(limit)
                                        .build());
    }

    /** One IPv6 client has a whole /64 of addresses to choose from. */
    private static String network(String ip) {
        return ip.indexOf(':') < 0
                ? ip
                : Stream.of(ip.split(":")).limit(IPV6_NETWORK_GROUPS).collect(joining(":"));
    }
}
