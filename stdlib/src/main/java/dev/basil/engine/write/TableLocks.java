package dev.basil.engine.write;

import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.basil.db.RetryPolicy;
import dev.basil.db.Session;
import dev.basil.db.sql.Dialect;
import dev.basil.db.sql.SelectRenderer;
import dev.basil.engine.read.Page;
import dev.basil.engine.read.RowReader;
import dev.basil.model.Model;
import dev.basil.model.Table;
import dev.basil.plan.Planner;
import dev.basil.plan.ReadPlan;
import dev.basil.plan.Source;
import dev.basil.query.Condition;
import dev.basil.query.Mutation;
import dev.basil.query.Query;
import dev.basil.query.Read;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.util.error.Failure;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Gives a script's table calls within a transaction the result that they have on a database with a single writer. The
 * transaction holds a named lock on each table that it uses, for which other such transactions wait. It also locks the
 * rows that it reads, for which every writer waits.
 *
 * @param enabled false if the script has asked for no locks
 */
public record TableLocks(RowReader reader, boolean enabled) {
    /** The name of the lock that must be taken before the lock of any table that has been in a deadlock. */
    private static final String DEADLOCK_PRONE = "deadlock-prone tables";

    private static final String PREFIX = "table ";

    /** PostgreSQL's error codes for rows that cannot be locked, because of the kind of table or a read-only role. */
    private static final Set<String> UNLOCKABLE = Set.of("42809", "42501");

    /**
     * The locks that were held or requested in a deadlock. A site that uses two tables in both orders would deadlock
     * repeatedly, losing a second each time, so after the first deadlock those transactions run one at a time.
     */
    private static final Cache<Model, Set<String>> DEADLOCKED =
            Caffeine.newBuilder().weakKeys().executor(Runnable::run).build();

    public Page read(Table table, Read read) {
        if (!areNeeded()) {
            return reader.read(table, read);
        }
        Planner planner = reader.planner();
        ReadPlan plan = planner.read(table, read.query());
        return holding(planner.tablesNamed(), () -> {
            lockRows(plan);
            return reader.read(table, read);
        });
    }

    public boolean exists(Table table, Condition where) {
        return holding(Set.of(table.qualifiedName()), () -> reader.exists(table, where));
    }

    public WriteResult write(Table table, Mutation mutation, @Nullable Query returning) {
        return holding(Set.of(table.qualifiedName()), () -> new RowWriter(reader).write(table, mutation, returning));
    }

    /**
     * Takes the {@link #DEADLOCK_PRONE} lock if the table has been in a deadlock. A write locks its rows before its
     * hooks lock any table, and that order could otherwise deadlock again.
     */
    void beforeHooks(Table table) {
        if (table.options().observesWrites() && areNeeded() && deadlocked().contains(PREFIX + table.qualifiedName())) {
            reader.session().lock(List.of(DEADLOCK_PRONE));
        }
    }

    private boolean areNeeded() {
        return enabled && reader.session().inWritingTransaction() && !dialect().hasSingleWriter();
    }

    private <T> T holding(Set<QualifiedName> tables, Supplier<T> work) {
        if (!areNeeded()) {
            return work.get();
        }
        List<String> wanted =
                tables.stream().map(table -> PREFIX + table).sorted().toList();
        try {
            lock(wanted);
            return work.get();
        } catch (Failure failure) {
            if (RetryPolicy.isConflict(failure.code())) {
                deadlocked().addAll(wanted);
                deadlocked().addAll(reader.session().locks());
            }
            throw failure;
        }
    }

    /**
     * Takes the named locks within a savepoint, which keeps the transaction usable if the wait fails and is the only
     * way to release a lock early.
     */
    private void lock(List<String> names) {
        Session session = reader.session();
        while (!session.locks().containsAll(names)) {
            int savepoint = session.begin(true);
            try {
                boolean prone = areDeadlockProne(names);
                session.lock(
                        prone
                                ? Stream.concat(Stream.of(DEADLOCK_PRONE), names.stream())
                                        .toList()
                                : names);
                // If other transactions deadlocked on these names during the wait, release the locks and try again.
                if (prone || !areDeadlockProne(names)) {
                    session.commit(savepoint);
                }
            } finally {
                session.rollback(savepoint);
            }
        }
    }

    private void lockRows(ReadPlan plan) {
        if (plan.isGrouped()
                || !(plan.source() instanceof Source.Stored stored)
                || stored.relation().view()) {
            return;
        }
        try {
            reader.session()
                    .readRecoverably(() -> reader.session().execute(new SelectRenderer(dialect()).lockOnly(plan)));
        } catch (Failure failure) {
            if (!UNLOCKABLE.contains(failure.code())) {
                throw failure;
            }
        }
    }

    private boolean areDeadlockProne(List<String> names) {
        return names.stream().anyMatch(deadlocked()::contains);
    }

    private Set<String> deadlocked() {
        return DEADLOCKED.get(reader.model(), model -> ConcurrentHashMap.newKeySet());
    }

    private Dialect dialect() {
        return reader.session().database().dialect();
    }
}
