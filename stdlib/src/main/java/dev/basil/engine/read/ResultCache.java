package dev.basil.engine.read;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import com.github.benmanes.caffeine.cache.Expiry;
import dev.basil.db.Changes;
import dev.basil.db.sql.Sql;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.schema.field.FieldType;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Supplier;

/**
 * Caches recently read pages. The key is the statement with its values, so it includes everything about the caller that
 * the rules use. Each page records the versions that its tables had before it was read, so a page whose read overlapped
 * a write is not served once that write is reported.
 */
public final class ResultCache {
    private static final int ENTRY_OVERHEAD = 400;
    private static final int ROW_OVERHEAD = 24;

    private final Cache<Object, Entry> entries;
    private final Map<QualifiedName, AtomicLong> versions = new ConcurrentHashMap<>();
    private final AtomicLong writes = new AtomicLong();
    private final AtomicLong epoch = new AtomicLong();
    private final LongAdder hits = new LongAdder();
    private final LongAdder misses = new LongAdder();
    private volatile boolean suspended;

    private record Entry(Page page, long version, Duration lifetime, int bytes) {}

    public ResultCache(long maxBytes) {
        this.entries = Caffeine.newBuilder()
                .maximumWeight(maxBytes)
                .weigher((Object key, Entry entry) -> entry.bytes())
                .expireAfter(Expiry.writing((Object key, Entry entry) -> entry.lifetime()))
                .build();
    }

    /** One request's use of the cache. */
    public final class Use {
        private final Duration lifetime;
        private boolean hit = true;

        private Use(Duration lifetime) {
            this.lifetime = lifetime;
        }

        public boolean wasHit() {
            return hit;
        }

        /**
         * Returns the cached page, or reads and caches it. If {@code tables} is empty, the tables are unknown and any
         * write invalidates the entry.
         */
        Page get(Sql sql, Object variant, Optional<Set<QualifiedName>> tables, Supplier<Page> read) {
            long version = epoch.get()
                    + tables.map(known -> known.stream()
                                    .mapToLong(table -> versionOf(table).get())
                                    .sum())
                            .orElseGet(writes::get);
            Object key = List.of(sql.text(), sql.bindings(), variant, lifetime);
            Entry known = suspended ? null : entries.getIfPresent(key);
            if (known != null && known.version() == version) {
                hits.increment();
                return known.page();
            }
            hit = false;
            misses.increment();
            Page page = read.get();
            long bytes = ENTRY_OVERHEAD
                    + sql.text().length()
                    + 2L * sql.bindings().toString().length()
                    + page.rows().stream()
                            .mapToLong(row -> row.length + ROW_OVERHEAD)
                            .sum();
            entries.put(key, new Entry(page, version, lifetime, (int) Math.min(Integer.MAX_VALUE, bytes)));
            return page;
        }
    }

    public Use use(Duration lifetime) {
        return new Use(lifetime);
    }

    public void invalidate(Changes changes) {
        changes.tables().forEach(table -> versionOf(table).incrementAndGet());
        writes.addAndGet(changes.tables().size());
        if (changes.has(Changes.Topic.ACCOUNTS)) {
            versions.keySet().stream()
                    .filter(table -> table.name().equals(FieldType.Ref.ACCOUNTS))
                    .forEach(table -> versionOf(table).incrementAndGet());
            writes.incrementAndGet();
        }
        if (changes.has(Changes.Topic.ANY_TABLE)) {
            clear();
        }
    }

    public void clear() {
        epoch.incrementAndGet();
    }

    /**
     * Suspends or resumes the cache, and clears it. It is suspended while notice of other nodes' writes could be
     * missed.
     */
    public void suspend(boolean suspend) {
        clear();
        suspended = suspend;
    }

    public long hits() {
        return hits.sum();
    }

    public long misses() {
        return misses.sum();
    }

    public long bytes() {
        return entries.policy().eviction().orElseThrow().weightedSize().orElse(0);
    }

    private AtomicLong versionOf(QualifiedName table) {
        return versions.computeIfAbsent(table, name -> new AtomicLong());
    }
}
