package dev.basil.http;

import io.undertow.io.IoCallback;
import io.undertow.io.Sender;
import io.undertow.server.HttpServerExchange;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import org.xnio.IoUtils;

/** Sends a part of a file, reading the next buffer only when the client has taken the last. */
final class FileSender implements IoCallback {
    private static final int BUFFER_BYTES = 64 * 1024;

    private final FileChannel file;
    private final ByteBuffer buffer = ByteBuffer.allocate(BUFFER_BYTES);
    private long left;

    private FileSender(FileChannel file, long length) {
        this.file = file;
        this.left = length;
    }

    static void send(HttpServerExchange exchange, Response.FileRange range) {
        try {
            FileSender sender = new FileSender(FileChannel.open(range.file()).position(range.start()), range.length());
            exchange.addExchangeCompleteListener((completed, next) -> {
                IoUtils.safeClose(sender.file);
                next.proceed();
            });
            sender.onComplete(exchange, exchange.getResponseSender());
        } catch (IOException e) {
            Delivery.cutOff(exchange);
        }
    }

    @Override
    public void onComplete(HttpServerExchange exchange, Sender sender) {
        try {
            if (left == 0) {
                sender.close();
            } else if (file.read(buffer.clear().limit((int) Math.min(left, BUFFER_BYTES))) < 0) {
                throw new IOException("The file has shrunk");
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
        IoUtils.safeClose(file);
        Delivery.cutOff(exchange);
    }
}
