package dev.basil.web.http;

import io.undertow.io.IoCallback;
import io.undertow.io.Sender;
import io.undertow.server.HttpServerExchange;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.ReadableByteChannel;
import org.jspecify.annotations.Nullable;
import org.xnio.IoUtils;

/**
 * Sends a large body through one buffer, which is refilled only after the previous chunk has been written. If it were
 * handed the entire body, Undertow would retain it for as long as the connection stays open, and copy all the remaining
 * bytes at every write.
 */
final class ChunkedSender implements IoCallback {
    static final int CHUNK_BYTES = 64 * 1024;

    private final ByteBuffer buffer = ByteBuffer.allocate(CHUNK_BYTES);
    private @Nullable ReadableByteChannel source;
    private long remainingBytes;

    private ChunkedSender(ReadableByteChannel source, long length) {
        this.source = source;
        this.remainingBytes = length;
    }

    static void send(HttpServerExchange exchange, byte[] body) {
        new ChunkedSender(Channels.newChannel(new ByteArrayInputStream(body)), body.length).start(exchange);
    }

    static void send(HttpServerExchange exchange, Response.FileRange range) {
        try {
            new ChunkedSender(FileChannel.open(range.file()).position(range.start()), range.length()).start(exchange);
        } catch (IOException e) {
            ResponseWriter.cutOff(exchange);
        }
    }

    @Override
    public void onComplete(HttpServerExchange exchange, Sender sender) {
        ReadableByteChannel open = source;
        try {
            if (remainingBytes == 0) {
                sender.close(IoCallback.END_EXCHANGE);
            } else if (open == null
                    || open.read(buffer.clear().limit((int) Math.min(remainingBytes, CHUNK_BYTES))) < 0) {
                throw new IOException("The body ended early");
            } else {
                remainingBytes -= buffer.flip().remaining();
                sender.send(buffer, this);
            }
        } catch (IOException e) {
            onException(exchange, sender, e);
        }
    }

    @Override
    public void onException(HttpServerExchange exchange, Sender sender, IOException error) {
        release();
        ResponseWriter.cutOff(exchange);
    }

    private void start(HttpServerExchange exchange) {
        exchange.setResponseContentLength(remainingBytes).addExchangeCompleteListener((completed, next) -> {
            release();
            next.proceed();
        });
        onComplete(exchange, exchange.getResponseSender());
    }

    /** Closes and drops the source, because the exchange outlives its response and keeps this object reachable. */
    private void release() {
        IoUtils.safeClose(source);
        source = null;
    }
}
