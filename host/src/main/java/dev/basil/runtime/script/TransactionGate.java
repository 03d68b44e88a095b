package dev.basil.runtime.script;

import java.util.LinkedHashSet;
import java.util.Set;
import java.util.concurrent.CompletableFuture;

/**
 * Limits how many async transactions hold or wait for a connection at once. Each keeps a worker, so without this they could
 * leave none for other requests. The rest wait here, in order and without a thread.
 */
final class TransactionGate {
    private final Set<Ticket> queue = new LinkedHashSet<>();
    private int free;

    TransactionGate(int size) {
        this.free = size;
    }

    /** A place at the gate, and once granted the right to one transaction. */
    final class Ticket {
        private final CompletableFuture<Boolean> granted = new CompletableFuture<>();
        private boolean used;
        private boolean closed;

        boolean isGranted() {
            return granted.isDone();
        }

        @SuppressWarnings("FutureReturnValueIgnored")
        void whenGranted(Runnable action) {
            granted.thenRun(action);
        }

        /** Records that the transaction is beginning, so that only {@link #close} gives the ticket up. */
        Ticket use() {
            used = true;
            return this;
        }

        void abandon() {
            if (!used) {
                close();
            }
        }

        void close() {
            Ticket next = null;
            synchronized (TransactionGate.this) {
                if (!closed && !queue.remove(this)) {
                    next = queue.stream().findFirst().orElse(null);
                    free += queue.remove(next) ? 0 : 1;
                }
                closed = true;
            }
            if (next != null) {
                next.granted.complete(true);
            }
        }
    }

    synchronized Ticket ticket() {
        Ticket ticket = new Ticket();
        if (free > 0) {
            free--;
            ticket.granted.complete(true);
        } else {
            queue.add(ticket);
        }
        return ticket;
    }
}
