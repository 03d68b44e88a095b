package dev.basil.web.http;

import io.undertow.server.HttpServerExchange;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.xnio.channels.Channels;
import org.xnio.channels.StreamSinkChannel;

/** A response body that is sent a buffer at a time, and gives up on a client that stops reading. */
final class StreamedBody extends OutputStream {
    private static final int BUFFER_BYTES = 64 * 1024;
    private static final int WRITE_TIMEOUT_SECONDS = 10;

    private final HttpServerExchange exchange;
    private final Runnable setHeaders;
    private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
    private @Nullable StreamSinkChannel channel;

    /** {@code setHeaders} sets the status and headers, and runs just before the first bytes are sent. */
    StreamedBody(HttpServerExchange exchange, Runnable setHeaders) {
        this.exchange = exchange;
        this.setHeaders = setHeaders;
    }

    boolean hasStarted() {
        return channel != null;
    }

    @Override
    public void write(int b) throws IOException {
        if (!buffer.put((byte) b).hasRemaining()) {
            drain();
        }
    }

    @Override
    public void write(byte[] bytes, int offset, int length) throws IOException {
        for (int done = 0; done < length; ) {
            int count = Math.min(buffer.remaining(), length - done);
            done += count;
            if (!buffer.put(bytes, offset + done - count, count).hasRemaining()) {
                drain();
            }
        }
    }

    @Override
    public void close() throws IOException {
        drain();
    }

    private void drain() throws IOException {
        if (channel == null) {
            setHeaders.run();
            channel = exchange.getResponseChannel();
        }
        Channels.writeBlocking(channel, buffer.flip(), WRITE_TIMEOUT_SECONDS, TimeUnit.SECONDS);
        if (buffer.hasRemaining()) {
            throw new IOException("the client stopped reading");
        }
        buffer.clear();
    }
}
