package dev.basil.runtime.fetch;

import static java.util.concurrent.TimeUnit.NANOSECONDS;

import dev.basil.runtime.compression.Codec;
import dev.basil.runtime.compression.Decompressor;
import dev.basil.runtime.compression.Format;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Flow;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/**
 * The body of a response, which is read either whole or chunk by chunk. Until it is read, only its start is taken from the
 * connection, which is enough to free the connection of a small body. Any thread may call it.
 */
final class Download implements HttpResponse.BodySubscriber<Download> {
    static final int READ_AHEAD_BYTES = 256 * 1024;

    /** Completes once the connection is no longer needed, whether or not the body arrived. */
    final CompletableFuture<Boolean> released = new CompletableFuture<>();

    private final int maxBytes;
    private final Duration chunkTime;
    private long deadline;

    private ByteArrayOutputStream ready = new ByteArrayOutputStream();
    private Flow.@Nullable Subscription subscription;
    private @Nullable Format format;
    private @Nullable Codec codec;
    private @Nullable CompletableFuture<byte[]> whole;
    private @Nullable CompletableFuture<byte[]> chunk;
    private @Nullable Throwable failure;
    private @Nullable Long pausedAt;
    private boolean streamed;
    private boolean requested;
    private boolean received;
    private boolean complete;

    /** {@code maxBytes} and the {@link System#nanoTime} {@code deadline} bound a whole read, and {@code chunkTime} each other. */
    Download(int maxBytes, long deadline, Duration chunkTime) {
        this.maxBytes = maxBytes;
        this.deadline = deadline;
        this.chunkTime = chunkTime;
    }

    synchronized void unpack(Format encoding) {
        format = encoding;
    }

    synchronized void postponeDeadline(long nanos) {
        deadline += nanos;
    }

    synchronized boolean isStreamed() {
        return streamed;
    }

    /** Returns the body if all of it has arrived, and is within the limit. */
    synchronized Optional<byte[]> ifComplete() {
        return complete && whole == null && !streamed && ready.size() <= maxBytes
                ? Optional.of(take())
                : Optional.empty();
    }

    /** Reads the whole body. The time in which the connection was held back for a reader does not count. */
    CompletableFuture<byte[]> readAll() {
        CompletableFuture<byte[]> result;
        synchronized (this) {
            if (whole == null) {
                long now = System.nanoTime();
                deadline += pausedAt == null ? 0 : now - pausedAt;
                whole = complete ? new CompletableFuture<>() : within(deadline - now);
            }
            result = whole;
        }
        advance();
        return result;
    }

    /** Reads the next chunk, which is empty at the end. The previous read must have completed. */
    CompletableFuture<byte[]> read() {
        CompletableFuture<byte[]> result;
        synchronized (this) {
            boolean first = !streamed;
            streamed = true;
            if (whole != null) {
                return first ? whole : CompletableFuture.completedFuture(new byte[0]);
            }
            result = within(chunkTime.toNanos());
            chunk = result;
        }
        advance();
        return result;
    }

    /** Closes the connection, and fails the reads of what has not yet arrived. */
    @Override
    public void onError(Throwable cause) {
        synchronized (this) {
            if (failure == null && !complete) {
                failure = cause;
            }
        }
        advance();
    }

    @Override
    public CompletionStage<Download> getBody() {
        return CompletableFuture.completedFuture(this);
    }

    @Override
    public void onSubscribe(Flow.Subscription given) {
        synchronized (this) {
            subscription = given;
        }
        advance();
    }

    @Override
    public void onNext(List<ByteBuffer> buffers) {
        synchronized (this) {
            requested = false;
            for (ByteBuffer buffer : buffers) {
                byte[] bytes = new byte[buffer.remaining()];
                buffer.get(bytes);
                if (failure == null && bytes.length > 0) {
                    accept(bytes);
                }
            }
        }
        advance();
    }

    @Override
    public void onComplete() {
        synchronized (this) {
            received = true;
            if (codec != null) {
                codec.end();
            }
        }
        advance();
    }

    private void accept(byte[] bytes) {
        if (format != null && codec == null) {
            // Some servers leave out the zlib header, whose first byte names compression method 8.
            boolean raw = format == Format.DEFLATE && (bytes[0] & 0x0f) != 8;
            codec = new Decompressor(raw ? Format.DEFLATE_RAW : format, true);
        }
        if (codec == null) {
            ready.writeBytes(bytes);
        } else {
            codec.write(bytes);
        }
    }

    @SuppressWarnings(
            "FutureReturnValueIgnored") // The reader hears of the failure through the future that is returned.
    private CompletableFuture<byte[]> within(long nanos) {
        CompletableFuture<byte[]> read = new CompletableFuture<byte[]>().orTimeout(nanos, NANOSECONDS);
        read.whenComplete((bytes, thrown) -> Optional.ofNullable(thrown).ifPresent(this::onError));
        return read;
    }

    /** Acts on the state. The connection is called without the lock, since it holds its own when it calls here. */
    private void advance() {
        Runnable forConnection;
        boolean over;
        synchronized (this) {
            fill();
            forConnection = steerConnection();
            answerReader();
            over = complete || failure != null;
        }
        forConnection.run();
        if (over) {
            released.complete(true);
        }
    }

    private boolean hasRoom() {
        return ready.size() <= (whole == null ? READ_AHEAD_BYTES : maxBytes);
    }

    /** Unpacks as much as there is room for, and notes whether the body is now complete or has failed. */
    private void fill() {
        try {
            boolean drained = codec == null;
            while (codec != null && !drained && failure == null && hasRoom()) {
                byte[] unpacked = codec.read();
                ready.writeBytes(unpacked);
                drained = unpacked.length == 0;
            }
            complete = received && drained && failure == null;
        } catch (ZipException e) {
            failure = e;
        }
        if (whole != null && ready.size() > maxBytes) {
            failure = new IOException("the response is larger than " + maxBytes + " bytes (limits.fetch)");
            complete = false;
        }
        if (codec != null && (complete || failure != null)) {
            codec.close();
            codec = null;
        }
    }

    private Runnable steerConnection() {
        Flow.Subscription connection = subscription;
        if (!hasRoom() && pausedAt == null) {
            pausedAt = System.nanoTime();
        }
        if (connection == null || received) {
            return () -> {};
        }
        if (failure != null) {
            subscription = null;
            return connection::cancel;
        }
        if (requested || !hasRoom()) {
            return () -> {};
        }
        requested = true;
        return () -> connection.request(1);
    }

    private void answerReader() {
        CompletableFuture<byte[]> reader = whole != null ? whole : chunk;
        if (reader == null || reader.isDone()) {
            return;
        }
        if (complete || (whole == null && ready.size() > 0)) {
            reader.complete(take());
        } else if (failure != null) {
            ready = new ByteArrayOutputStream();
            reader.completeExceptionally(failure);
        }
    }

    private byte[] take() {
        byte[] bytes = ready.toByteArray();
        ready = new ByteArrayOutputStream();
        return bytes;
    }
}
