package dev.basil.api.realtime;

import dev.basil.db.Changes;
import dev.basil.engine.read.LookupFilter;
import dev.basil.engine.read.RowFilterKeys;
import dev.basil.model.Table;
import dev.basil.util.error.Failure;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The followers of one table, by the values that a row must have to concern them. */
final class FollowerIndex {
    private static final Logger LOG = LoggerFactory.getLogger(FollowerIndex.class);

    /** For fewer followers it is quicker to run each one's rules, which take a whole batch in one statement. */
    private static final int MIN_FOLLOWERS_FOR_LOOKUPS = 4;

    private final RowFilterKeys keys;
    private final Set<Subscriber.Follower> all = new LinkedHashSet<>();
    private final Set<Subscriber.Follower> unkeyed = new LinkedHashSet<>();
    private final Map<RowFilterKeys.Key, Set<Subscriber.Follower>> byKey = new HashMap<>();
    private final Set<String> columns = new HashSet<>();

    FollowerIndex(Table table) {
        this.keys = new RowFilterKeys(table);
    }

    Set<Subscriber.Follower> all() {
        return all;
    }

    void add(Subscriber.Follower follower) {
        all.add(follower);
        follower.keys = follower.feed.table().filterKeys(follower.feed.query());
        follower.lookupKeys = follower.feed.table().lookupKeys();
        if (follower.keys.isEmpty()) {
            unkeyed.add(follower);
        }
        for (RowFilterKeys.Key key : follower.keys.orElse(Set.of())) {
            columns.add(key.column());
            byKey.computeIfAbsent(key, first -> new HashSet<>(2)).add(follower);
        }
    }

    void remove(Subscriber.Follower follower) {
        all.remove(follower);
        unkeyed.remove(follower);
        follower.keys
                .orElse(Set.of())
                .forEach(key -> byKey.computeIfPresent(
                        key,
                        (same, followers) -> followers.remove(follower) && followers.isEmpty() ? null : followers));
    }

    /** Works out the keys again, since a stored permission that they came from may have changed. */
    void rebuild() {
        for (Subscriber.Follower follower : List.copyOf(all)) {
            remove(follower);
            add(follower);
        }
    }

    /** Returns the followers whom any of the changes may concern, each with those changes in their order. */
    Map<Subscriber.Follower, List<Changes.Row>> concerned(List<Changes.Row> changes) {
        Map<Subscriber.Follower, List<Changes.Row>> concerned = new LinkedHashMap<>();
        for (Changes.Row change : changes) {
            Stream.of(change.before(), change.after())
                    .filter(Objects::nonNull)
                    .flatMap(row -> columns.stream()
                            .filter(row::hasNonNull)
                            .map(column -> keys.keyOf(column, row.path(column))))
                    .flatMap(key -> byKey.getOrDefault(key, Set.of()).stream())
                    .distinct()
                    .forEach(follower -> concerned
                            .computeIfAbsent(follower, first -> new ArrayList<>())
                            .add(change));
        }
        unkeyed.forEach(follower -> concerned.put(follower, changes));
        dropNonMembers(concerned);
        return concerned;
    }

    /** If a lookup fails, the remaining followers stay, and each is then judged or ended by itself. */
    private void dropNonMembers(Map<Subscriber.Follower, List<Changes.Row>> concerned) {
        List<Subscriber.Follower> followers = concerned.keySet().stream()
                .filter(follower -> follower.lookupKeys.isPresent())
                .toList();
        if (followers.size() < MIN_FOLLOWERS_FOR_LOOKUPS) {
            return;
        }
        try {
            LookupFilter filter = new LookupFilter(followers.get(0).rowEvents().reader(), keys.table());
            for (Subscriber.Follower follower : followers) {
                concerned.computeIfPresent(follower, (same, changes) -> {
                    List<Changes.Row> kept = changes.stream()
                            .filter(change -> filter.mayConcern(change, follower.lookupKeys.orElseThrow()))
                            .toList();
                    return kept.isEmpty() ? null : kept;
                });
            }
        } catch (Failure failure) {
            LOG.debug(
                    "Could not look up the members of rows of {}", keys.table().name(), failure);
        }
    }
}
