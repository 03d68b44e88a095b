package dev.basil.db;

import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * A transaction, or a savepoint within one.
 *
 * @param afterCommit what to do once the outermost level has committed
 * @param locks the names of the locks that it has taken exclusively
 * @param sharedLocks the names of those that it has taken in shared mode
 */
record TransactionLevel(
        boolean writes, Changes changes, List<Runnable> afterCommit, Set<String> locks, Set<String> sharedLocks) {
    TransactionLevel(boolean writes) {
        this(writes, new Changes(), new ArrayList<>(), new HashSet<>(), new HashSet<>());
    }

    /** Takes over the changes, actions and locks of a savepoint that has been released. */
    void absorb(TransactionLevel released) {
        changes.addAll(released.changes);
        afterCommit.addAll(released.afterCommit);
        locks.addAll(released.locks);
        sharedLocks.addAll(released.sharedLocks);
    }
}
