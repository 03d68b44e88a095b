package dev.basil.api.realtime;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.db.Changes;
import dev.basil.engine.read.RowEvents;
import dev.basil.engine.read.RowFilterKeys;
import dev.basil.engine.service.TableHandle;
import dev.basil.model.Resource;
import dev.basil.model.access.Action;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.error.Failure;
import dev.basil.web.route.Call;
import dev.basil.web.route.Subscriptions;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** One subscription, as its dispatcher holds it. It has no database session or script context between changes. */
final class Subscriber {
    final Call call;
    final Subscriptions.Client client;
    final List<Follower> followers;
    private final Instant expiry;

    /** The count of account changes at which the credentials were last checked. */
    long checkedAt;

    /** One feed of the subscriber. Two are never equal, even if their queries are. */
    final class Follower {
        final Subscriptions.Feed feed;

        /** The keys under which it is indexed, or empty if it is offered every change. */
        Optional<Set<RowFilterKeys.Key>> keys = Optional.empty();

        /** The keys that its rules look for in other tables, or empty if they need none. */
        Optional<Set<RowFilterKeys.Reached>> lookupKeys = Optional.empty();

        /** The latest logged change that it has been offered. */
        Changes.@Nullable Position position;

        Follower(Subscriptions.Feed feed) {
            this.feed = feed;
            this.position = feed.after();
        }

        Subscriber subscriber() {
            return Subscriber.this;
        }

        QualifiedName table() {
            return feed.table().table().qualifiedName();
        }

        boolean lacks(Changes.Row change) {
            return position == null
                    || change.position() == null
                    || !change.position().epoch().equals(position.epoch())
                    || change.position().number() > position.number();
        }

        /** Returns a value that is equal for followers who get the same events from the same changes. */
        Object audience() {
            TableHandle handle = feed.table();
            Resource resource = requireNonNull(handle.resource());
            boolean dependsOnCaller = handle.accessRules().applyTo(Action.READ)
                    || resource.scope() != null
                    || !resource.params().isEmpty()
                    || handle.table().options().changesLoadedRows()
                    || feed.query().embeds().findAny().isPresent();
            return dependsOnCaller
                    ? this
                    : Arrays.asList(
                            resource.name(),
                            handle.table().visibility(),
                            feed.query(),
                            feed.withBefore(),
                            handle.zone());
        }

        /** Grants are read afresh, since they may have changed while the subscription was open. */
        Subscriptions.Events events(List<Changes.Row> changes) {
            return new Subscriptions.Events(rowEvents().of(changes, feed.withBefore()));
        }

        RowEvents rowEvents() {
            return call.services()
                    .renewed(call)
                    .resources()
                    .resume(feed.table())
                    .events(feed.query());
        }
    }

    /** @throws Failure if the caller may not make a feed's query */
    Subscriber(Call call, List<Subscriptions.Feed> feeds, Subscriptions.Client client) {
        feeds.forEach(feed -> feed.table().events(feed.query()).check());
        JsonNode claim = call.caller().claims().path("exp");
        this.call = call.services().renewed(call);
        this.client = client;
        this.followers = feeds.stream().map(Follower::new).toList();
        this.expiry = claim.canConvertToInt() ? Instant.ofEpochSecond(claim.asLong()) : Instant.MAX;
    }

    boolean hasExpired(Instant now) {
        return !expiry.isAfter(now);
    }

    /** Returns why the subscription must end, if it must. A caller whose account has only changed can subscribe again. */
    Optional<Subscriptions.Ending> recheck() {
        try {
            return call.services().isCurrent(call) ? Optional.empty() : Optional.of(Subscriptions.Ending.INTERRUPTED);
        } catch (Failure failure) {
            return Optional.of(
                    failure.status() == 401 || failure.status() == 403
                            ? Subscriptions.Ending.UNAUTHORIZED
                            : Subscriptions.Ending.INTERRUPTED);
        }
    }
}
