package dev.basil.runtime.fetch;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Flow;

/** The body of a request that a script writes as it makes it, one chunk each time that the connection wants one. */
public final class Upload implements Flow.Publisher<ByteBuffer>, Flow.Subscription {
    private final CompletableFuture<Flow.Subscriber<? super ByteBuffer>> connection = new CompletableFuture<>();
    private final long startedAt = System.nanoTime();
    private CompletableFuture<Boolean> wanted = new CompletableFuture<>();
    private volatile long writtenAt = startedAt;
    private long demand;
    private boolean over;

    Upload() {}

    /** Completes with true when a chunk or the end may be written, or with false if no more is wanted. */
    public synchronized CompletableFuture<Boolean> whenWanted() {
        wanted = over || demand > 0 ? CompletableFuture.completedFuture(!over) : new CompletableFuture<>();
        return wanted;
    }

    public void write(byte[] chunk) {
        synchronized (this) {
            if (over) {
                return;
            }
            demand--;
        }
        writtenAt = System.nanoTime();
        connection.join().onNext(ByteBuffer.wrap(chunk));
    }

    public void end() {
        if (finish()) {
            connection.join().onComplete();
        }
    }

    @Override
    public void subscribe(Flow.Subscriber<? super ByteBuffer> subscriber) {
        boolean first = connection.complete(subscriber);
        subscriber.onSubscribe(this);
        if (!first) {
            subscriber.onError(new IOException("the connection was lost, and a stream cannot be sent again"));
        }
    }

    @Override
    public synchronized void request(long count) {
        demand = Math.min(Integer.MAX_VALUE, demand + Math.min(Integer.MAX_VALUE, count));
        wanted.complete(!over);
    }

    @Override
    public void cancel() {
        finish();
    }

    /** Returns the time from the start to the last chunk. */
    long activeNanos() {
        return writtenAt - startedAt;
    }

    /** Returns the time since the last chunk. */
    long idleNanos() {
        return System.nanoTime() - writtenAt;
    }

    /** Accepts no more chunks, and returns whether any were still expected. */
    synchronized boolean finish() {
        boolean wasOpen = !over;
        over = true;
        wanted.complete(false);
        return wasOpen;
    }
}
