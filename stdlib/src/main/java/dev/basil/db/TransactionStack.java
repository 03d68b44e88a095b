package dev.basil.db;

import static java.util.stream.Collectors.toSet;

import dev.basil.db.sql.Sql;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Set;

/** A session's open transaction and the savepoints within it. Level 1 is the transaction, and each savepoint is one more. */
final class TransactionStack {
    private static final int MAX_NESTING = 64;

    private final Session session;
    private final SessionConnection connection;
    private final SessionListener listener;
    private final Deque<TransactionLevel> levels = new ArrayDeque<>();

    TransactionStack(Session session, SessionConnection connection, SessionListener listener) {
        this.session = session;
        this.connection = connection;
        this.listener = listener;
    }

    boolean isOpen() {
        return !levels.isEmpty();
    }

    boolean isWriting() {
        return isOpen() && levels.getLast().writes();
    }

    TransactionLevel innermost() {
        return levels.element();
    }

    Set<String> locks() {
        return levels.stream().flatMap(level -> level.locks().stream()).collect(toSet());
    }

    Set<String> sharedLocks() {
        return levels.stream().flatMap(level -> level.sharedLocks().stream()).collect(toSet());
    }

    int begin(boolean writes) {
        if (levels.size() >= MAX_NESTING) {
            throw ErrorCode.SITE.failure("Transactions are nested more than " + MAX_NESTING + " deep");
        }
        if (isOpen()) {
            session.execute(Sql.of("SAVEPOINT level" + (levels.size() + 1)));
        } else {
            connection.beginTransaction(writes);
        }
        levels.push(new TransactionLevel(writes));
        return levels.size();
    }

    void commit(int level) {
        if (level != levels.size()) {
            throw ErrorCode.SITE.failure("Transactions overlap: await each one before starting or ending another");
        }
        if (level > 1) {
            session.execute(Sql.of("RELEASE SAVEPOINT level" + level));
            TransactionLevel released = levels.pop();
            levels.element().absorb(released);
            return;
        }
        TransactionLevel ending = levels.element();
        if (!ending.changes().isEmpty()) {
            listener.committing(session, ending.changes());
        }
        connection.use(true, "COMMIT", held -> {
            held.commit();
            return held;
        });
        levels.pop();
        if (!ending.changes().isEmpty()) {
            listener.committed(ending.changes());
        }
        connection.release();
        if (ending.writes()) {
            // An action may tell the outside world of the commit, so the commit must be durable first.
            connection.requestFlush(ending.afterCommit().isEmpty());
        }
        ending.afterCommit().forEach(Runnable::run);
    }

    /** Holds the connection's monitor, so that a cancellation from another thread cannot stop the rollback itself. */
    void rollback(int level) {
        synchronized (connection) {
            if (level > levels.size()) {
                return;
            }
            while (levels.size() >= level) {
                levels.pop();
            }
            if (level == 1) {
                connection.rollbackAndRelease();
                return;
            }
            try {
                session.execute(Sql.of("ROLLBACK TO SAVEPOINT level" + level));
                session.execute(Sql.of("RELEASE SAVEPOINT level" + level));
            } catch (Failure e) {
                connection.markTransactionLost();
            }
        }
    }
}
