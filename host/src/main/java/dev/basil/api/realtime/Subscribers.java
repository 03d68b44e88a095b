package dev.basil.api.realtime;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.groupingBy;

import dev.basil.db.Changes;
import dev.basil.engine.service.TableHandle;
import dev.basil.query.Query;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.concurrent.Threads;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.web.http.EventStream;
import dev.basil.web.http.Response;
import dev.basil.web.http.ResponseStream;
import dev.basil.web.route.Call;
import dev.basil.web.route.Subscriptions;
import java.time.Clock;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Holds the open subscriptions. One thread serves them all, and it never writes to a client's socket directly. */
public final class Subscribers implements Subscriptions, AutoCloseable {
    private static final Logger LOG = LoggerFactory.getLogger(Subscribers.class);
    private static final Duration TICK = Duration.ofMillis(250);
    private static final Duration HEARTBEAT = Duration.ofSeconds(15);
    private static final byte[] GREETING = "retry: 1000\n: subscribed\n\n".getBytes(UTF_8);

    private final int maxSubscribers;
    private final Clock clock;
    private final Map<ResponseStream, Subscription> open = new ConcurrentHashMap<>();
    private final Semaphore wakeUp = new Semaphore(0);
    private final Threads.Running thread = Threads.every(Duration.ofMillis(1), "basil-realtime", this::processPending);
    private Changes pending = new Changes();
    private long lastHeartbeat = System.nanoTime();
    private long lastCheck = System.nanoTime();
    private boolean accountsChanged;
    private volatile @Nullable String suspensionReason;

    public Subscribers(int maxSubscribers, Clock clock) {
        this.clock = clock;
        this.maxSubscribers = maxSubscribers;
    }

    @Override
    public Response subscribe(Call call, TableHandle table, Query query) {
        return subscribe(LiveQuery.of(call, table, query));
    }

    /** @throws Failure 503 if the subscriber limit is reached, or delivery is suspended and events could be missed */
    private Response subscribe(Subscription subscription) {
        String reason = open.size() >= maxSubscribers
                ? "There are " + maxSubscribers + " subscribers already (limits.subscribers)"
                : suspensionReason;
        if (reason != null) {
            throw Failure.busy(reason);
        }
        return Response.events(stream -> {
            open.put(stream, subscription);
            stream.send(GREETING);
            Optional.ofNullable(suspensionReason).ifPresent(lateReason -> end(stream, lateReason));
        });
    }

    /** Queues committed changes for delivery. This does not block. */
    public synchronized void publish(Changes changes) {
        if (!open.isEmpty()
                && (!changes.rows().isEmpty()
                        || changes.has(Changes.Topic.ROWS_DROPPED)
                        || changes.has(Changes.Topic.ACCOUNTS))) {
            pending.addAll(changes);
            wakeUp.release();
        }
    }

    /** Ends every subscription. Each client reconnects, and should then read what it may have missed. */
    public void reset(String reason) {
        open.keySet().forEach(stream -> end(stream, reason));
    }

    /** Ends every subscription, and refuses new ones until {@link #resume}. */
    public void suspend(String reason) {
        suspensionReason = reason;
        reset(reason);
    }

    public void resume() {
        suspensionReason = null;
    }

    public int count() {
        return open.size();
    }

    @Override
    public void close() {
        suspend("The server is stopping");
        wakeUp.release();
        thread.close();
    }

    private void processPending() {
        try {
            if (wakeUp.tryAcquire(TICK.toMillis(), TimeUnit.MILLISECONDS)) {
                wakeUp.drainPermits();
                deliver(takePending());
            }
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
        }
        if (System.nanoTime() - lastCheck >= TICK.toNanos()) {
            checkSubscriptions();
        }
    }

    private synchronized Changes takePending() {
        Changes taken = pending;
        pending = new Changes();
        return taken;
    }

    private void deliver(Changes changes) {
        accountsChanged |= changes.has(Changes.Topic.ACCOUNTS);
        boolean dropped = changes.has(Changes.Topic.ROWS_DROPPED);
        Map<QualifiedName, List<Changes.Row>> byTable = changes.rows().stream().collect(groupingBy(Changes.Row::table));
        Map<Object, byte[]> eventCache = new HashMap<>();
        forEach((stream, subscription) -> {
            List<Changes.Row> rows = byTable.get(subscription.table());
            if (dropped && changes.tables().contains(subscription.table())) {
                end(stream, "Too many rows changed at once");
            } else if (rows != null) {
                byte[] events = subscription.events(rows, eventCache);
                if (events.length > 0 && checkAuthorized(stream, subscription, true)) {
                    stream.send(events);
                }
            }
        });
    }

    private void checkSubscriptions() {
        lastCheck = System.nanoTime();
        boolean heartbeatDue = lastCheck - lastHeartbeat > HEARTBEAT.toNanos();
        forEach((stream, subscription) -> {
            if (!stream.isOpen()) {
                open.remove(stream);
                stream.close();
            } else if (checkAuthorized(stream, subscription, heartbeatDue || accountsChanged) && heartbeatDue) {
                stream.send(EventStream.HEARTBEAT);
            }
        });
        accountsChanged = false;
        lastHeartbeat = heartbeatDue ? lastCheck : lastHeartbeat;
    }

    private boolean checkAuthorized(ResponseStream stream, Subscription subscription, boolean recheckCredentials) {
        boolean allowed =
                subscription.expiry().isAfter(clock.instant()) && (!recheckCredentials || subscription.isCurrent());
        if (!allowed) {
            end(stream, "The sign-in has expired, ended or changed");
        }
        return allowed;
    }

    /**
     * Runs the action for each subscription. One for which the action throws is ended, so that its client does not miss
     * events without knowing.
     */
    private void forEach(BiConsumer<ResponseStream, Subscription> action) {
        open.forEach((stream, subscription) -> {
            try {
                action.accept(stream, subscription);
            } catch (RuntimeException e) {
                LOG.warn("Ended a subscription to {}: {}", subscription.table().name(), e.getMessage());
                end(stream, "The subscription failed");
            }
        });
    }

    private void end(ResponseStream stream, String reason) {
        if (open.remove(stream) != null) {
            stream.send(EventStream.event(
                    "reset", Json.object().put("message", reason).toString()));
            stream.close();
        }
    }
}
