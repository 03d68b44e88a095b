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
 * Sends a large body through one buffer, which is filled again only when the client has taken the last piece. Given a
 * body whole, Undertow would keep it for as long as the connection stays open, and copy all that is left at every write.
 */
final class ChunkedSender implements IoCallback {
    static final int PIECE_BYTES = 64 * 1024;

    private final ByteBuffer buffer = ByteBuffer.allocate(PIECE_BYTES);
    private @Nullable ReadableByteChannel source;
    private long left;

    private ChunkedSender(ReadableByteChannel source, long length) {
        this.source = source;
        this.left = length;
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
            if (left == 0) {
                sender.close(IoCallback.END_EXCHANGE);
            } else if (open == null || open.read(buffer.clear().limit((int) Math.min(left, PIECE_BYTES))) < 0) {
                throw new IOException("The body ended early");
            } else {
                left -= buffer.flip().remaining();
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
        exchange.setResponseContentLength(left).addExchangeCompleteListener((completed, next) -> {
            release();
            next.proceed();
        });
        onComplete(exchange, exchange.getResponseSender());
    }

    /** The exchange outlives its response, and holds on to this. */
    private void release() {
        IoUtils.safeClose(source);
        source = null;
    }
}
