package dev.basil.util.concurrent;

import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The threads on which requests run, behind a bounded queue.
 *
 * <p>There is one turn for each processor, and a thread needs a turn to start on a request. More threads computing at
 * once would only push each other, and the JIT compiler, off the processors, and each would need a script context. A
 * thread gives its turn away when it is {@linkplain #beforeBlocking about to wait} or has run for long, so the pool grows
 * just as far as the work needs.
 */
public final class WorkerPool implements AutoCloseable {
    private static final long TURN_NANOS = Duration.ofMillis(10).toNanos();
    private static final int TURNS = Runtime.getRuntime().availableProcessors();
    private static final int LONGEST_TURN = 10;
    private static final long WORTH_WAKING_NANOS = 250_000;
    private static final long LONGEST_SAMPLE_NANOS = 2 * WORTH_WAKING_NANOS;
    private static final Duration DRAIN_TIME = Duration.ofSeconds(30);
    private static final ThreadLocal<Worker> CURRENT = new ThreadLocal<>();
    private static final Logger LOG = LoggerFactory.getLogger(WorkerPool.class);

    private final ThreadFactory threads = Threads.daemons("basil-worker");
    private final int mostThreads;
    private final int mostWaiting;
    private final Queue<Job> waiting = new ArrayDeque<>();
    private final List<Worker> all = new ArrayList<>();
    private final Deque<Worker> idle = new ArrayDeque<>();
    private final Threads.Running supervisor;
    private int freeTurns = TURNS;

    /** A moving average of the time that a job takes. */
    private long usualNanos = LONGEST_SAMPLE_NANOS;

    private long lastStart;
    private int stuck;
    private boolean closed;

    /** A request to answer. */
    public interface Job {
        void run();

        /** Answers from another thread, since the job's own is stuck. */
        void abandon(Throwable cause);
    }

    public WorkerPool(int mostThreads, int mostWaiting) {
        this.mostThreads = mostThreads;
        this.mostWaiting = mostWaiting;
        this.supervisor = Threads.every(Duration.ofNanos(TURN_NANOS), "basil-supervisor", this::endLongTurns);
    }

    /** Says that the current thread will wait for the network, the disk or a lock. On any other thread it does nothing. */
    public static void beforeBlocking() {
        Worker worker = CURRENT.get();
        if (worker != null && worker.hasTurn) {
            worker.endTurn();
        }
    }

    /** The means by which another thread can give up on what this one is doing now, and have it replaced. */
    public static Consumer<Throwable> abandonRequest() {
        Worker worker = CURRENT.get();
        Job job = worker == null ? null : worker.work;
        return worker == null || job == null ? cause -> {} : cause -> worker.abandon(job, cause);
    }

    /** Queues the work, which waits for {@link #start}. False when the queue is full or the server is stopping. */
    public synchronized boolean offer(Job work) {
        if (closed || busy() + waiting.size() >= mostThreads + mostWaiting) {
            return false;
        }
        waiting.add(work);
        return true;
    }

    /**
     * Wakes threads for what has been queued. That costs as much as a small request, so it is done once for several.
     *
     * @return whether work was left to a running thread, in which case this must soon be called again, lest that is slow
     */
    public synchronized boolean start() {
        handOut();
        return freeTurns > 0 && !waiting.isEmpty() && busy() < mostThreads;
    }

    public synchronized int busy() {
        return all.size() - idle.size();
    }

    public synchronized int waiting() {
        return waiting.size();
    }

    /** Takes no more work, and waits a while for what there is. */
    @Override
    public void close() {
        synchronized (this) {
            closed = true;
            idle.forEach(worker -> LockSupport.unpark(worker.thread));
        }
        long deadline = System.nanoTime() + DRAIN_TIME.toNanos();
        while (busy() + waiting() > 0 && System.nanoTime() - deadline < 0) {
            LockSupport.parkNanos(TURN_NANOS);
        }
        supervisor.close();
    }

    private void handOut() {
        while (hasWorkForAnother() && (!idle.isEmpty() || all.size() < mostThreads)) {
            freeTurns--;
            if (idle.isEmpty()) {
                Worker worker = new Worker();
                all.add(worker);
                worker.assign(waiting.remove());
                worker.thread.start();
            } else {
                Worker worker = idle.pop();
                worker.assign(waiting.remove());
                LockSupport.unpark(worker.thread);
            }
        }
    }

    /** While some threads have turns, another is woken only if the last in the queue would otherwise wait a while. */
    private boolean hasWorkForAnother() {
        int running = TURNS - freeTurns;
        return freeTurns > 0
                && !waiting.isEmpty()
                && (waiting.size() * usualNanos >= WORTH_WAKING_NANOS * running
                        || System.nanoTime() - lastStart >= WORTH_WAKING_NANOS);
    }

    /** Turns lengthen as more threads run, so that a cold start, in which everything is slow, does not start them all. */
    private synchronized void endLongTurns() {
        long oldest = System.nanoTime() - TURN_NANOS * Math.min(LONGEST_TURN, busy());
        for (Worker worker : waiting.isEmpty() ? List.<Worker>of() : List.copyOf(all)) {
            if (worker.hasTurn && worker.startedAt - oldest < 0) {
                worker.endTurn();
            }
        }
        handOut();
    }

    private final class Worker {
        final Thread thread = threads.newThread(this::serve);
        volatile @Nullable Job work;
        volatile boolean hasTurn;
        long startedAt;

        /** A stuck thread stops counting against the pool, until as many are stuck as the pool may have. */
        void abandon(Job job, Throwable cause) {
            synchronized (WorkerPool.this) {
                if (job.equals(work) && stuck < mostThreads && all.remove(this)) {
                    stuck++;
                    endTurn();
                }
            }
            job.abandon(cause);
        }

        void assign(Job next) {
            hasTurn = true;
            startedAt = System.nanoTime();
            lastStart = startedAt;
            work = next;
        }

        void endTurn() {
            synchronized (WorkerPool.this) {
                freeTurns += hasTurn ? 1 : 0;
                hasTurn = false;
                handOut();
            }
        }

        private void serve() {
            CURRENT.set(this);
            while (true) {
                Job current = work;
                if (current != null) {
                    run(current);
                    if (!takeNext()) {
                        return;
                    }
                } else if (retires()) {
                    return;
                } else {
                    LockSupport.park(this);
                }
            }
        }

        private void run(Job current) {
            try {
                current.run();
            } catch (RuntimeException | Error e) {
                LOG.error("A request could not be answered", e);
            }
            // Cancelling a script can leave the flag set, and then the thread could never park.
            Thread.interrupted();
        }

        /** False if the pool has given up on this thread. */
        private boolean takeNext() {
            synchronized (WorkerPool.this) {
                if (stuck > 0 && !all.contains(this)) {
                    stuck--;
                    return false;
                }
                freeTurns += hasTurn ? 1 : 0;
                hasTurn = false;
                work = null;
                usualNanos += (Math.min(System.nanoTime() - startedAt, LONGEST_SAMPLE_NANOS) - usualNanos) / 16;
                if (freeTurns > 0 && !waiting.isEmpty()) {
                    freeTurns--;
                    assign(waiting.remove());
                } else {
                    idle.push(this);
                }
                return true;
            }
        }

        private boolean retires() {
            synchronized (WorkerPool.this) {
                return closed && work == null && idle.remove(this) && all.remove(this);
            }
        }
    }
}
