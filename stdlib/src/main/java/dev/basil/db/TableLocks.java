package dev.basil.db;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.basil.schema.catalog.Catalog;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.error.Failure;
import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Locks on whole tables, by which a script's transaction gets the result that it would have with a single writer. Every
 * write takes a table's lock in shared mode, so plain writes run side by side. A transaction that reads and then writes
 * takes it exclusively. The locks are advisory, because {@code LOCK TABLE} would keep autovacuum from the table.
 *
 * <p>Locks are taken as tables are used, so two transactions can deadlock, and finding that out takes the database a
 * second. To keep it from happening over and over, the tables of a deadlock are then locked exclusively, after one lock
 * that they all share.
 */
public record TableLocks(Session session, Catalog catalog) {
    private static final String COMMON_LOCK = "deadlock-prone tables";
    private static final String PREFIX = "table ";
    private static final Duration DEADLOCK_MEMORY = Duration.ofMinutes(10);

    /** For each version of the site, the names of the locks that were held or requested in a recent deadlock. */
    private static final Cache<Catalog, Cache<String, Boolean>> DEADLOCKED =
            Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

    /** Returns whether a transaction is open beside which others could write. */
    public boolean areNeeded() {
        return !session.database().dialect().hasSingleWriter() && session.inWritingTransaction();
    }

    /** Runs work after taking the tables' locks exclusively. If the wait fails, the transaction stays usable. */
    public <T> T exclusively(Collection<QualifiedName> tables, Supplier<T> work) {
        return holding(tables, this::lockExclusively, work);
    }

    /** Runs work that writes to the tables or locks their rows. If it fails, the caller must roll back. */
    public <T> T writing(Collection<QualifiedName> tables, Supplier<T> work) {
        return holding(
                tables,
                names -> {
                    if (areDeadlockProne(names)) {
                        lockExclusively(names);
                    } else {
                        session.lockShared(names);
                    }
                },
                work);
    }

    private <T> T holding(Collection<QualifiedName> tables, Consumer<List<String>> lock, Supplier<T> work) {
        if (!areNeeded()) {
            return work.get();
        }
        List<String> names =
                tables.stream().map(table -> PREFIX + table).sorted().toList();
        try {
            lock.accept(names);
            return work.get();
        } catch (Failure failure) {
            if (RetryPolicy.isConflict(failure.code())) {
                Stream.of(names, session.locks(), session.sharedLocks())
                        .flatMap(Collection::stream)
                        .forEach(name -> deadlocked().put(name, true));
            }
            throw failure;
        }
    }

    /** Locks within a savepoint, which is the only way to release a lock before the transaction ends. */
    private void lockExclusively(List<String> names) {
        while (!session.locks().containsAll(names)) {
            if (!session.locks().contains(COMMON_LOCK) && areDeadlockProne(session.sharedLocks())) {
                // This transaction began before the deadlock was known, and would only run into the next one.
                throw DatabaseErrors.conflict(RetryPolicy.DEADLOCK, "deadlock detected");
            }
            int savepoint = session.begin(true);
            try {
                boolean prone = areDeadlockProne(names);
                session.lock(
                        prone
                                ? Stream.concat(Stream.of(COMMON_LOCK), names.stream())
                                        .toList()
                                : names);
                // If other transactions deadlocked on these tables during the wait, release the locks and try again.
                if (prone || !areDeadlockProne(names)) {
                    session.commit(savepoint);
                }
            } finally {
                session.rollback(savepoint);
            }
        }
    }

    private boolean areDeadlockProne(Collection<String> names) {
        return names.stream().anyMatch(deadlocked().asMap()::containsKey);
    }

    private Cache<String, Boolean> deadlocked() {
        return DEADLOCKED.get(
                catalog,
                key -> Caffeine.newBuilder()
                        .expireAfterWrite(DEADLOCK_MEMORY)
                        .executor(Runnable::run)
                        .build());
    }
}
