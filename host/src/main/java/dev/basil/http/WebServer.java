package dev.basil.http;

import static java.util.Objects.requireNonNullElse;

import dev.basil.concurrent.Workers;
import dev.basil.config.Limits;
import dev.basil.config.Listener;
import dev.basil.error.ErrorCode;
import dev.basil.error.Failure;
import dev.basil.tls.PemFiles;
import io.undertow.Undertow;
import io.undertow.UndertowOptions;
import io.undertow.server.handlers.HttpContinueReadHandler;
import java.net.InetSocketAddress;
import java.time.Duration;
import org.xnio.Options;
import org.xnio.Xnio;

/** Undertow, listening. Its I/O threads read each request whole, so a slow client holds no worker. */
public final class WebServer implements AutoCloseable {
    private static final int HEADER_BYTES = 256 * 1024;
    private static final int IDLE_MILLIS = 60_000;
    private static final int HEAD_MILLIS = 20_000;
    private static final int BACKLOG = 4096;
    private static final Duration DRAIN_TIME = Duration.ofSeconds(30);

    /** So much of a refused body is read and dropped, so that a client that is still sending gets the refusal. */
    private static final long DRAINED_BYTES = 2L << 30;

    private final Undertow undertow;
    private final Reception reception;

    /** @throws Failure if the address cannot be listened on */
    public WebServer(Listener listener, Limits limits, Workers workers, Application application) {
        this.reception = new Reception(listener, limits, workers, application);
        Undertow.Builder builder = listener.tls() == null
                ? Undertow.builder().addHttpListener(listener.port(), listener.host())
                : Undertow.builder()
                        .addHttpsListener(listener.port(), listener.host(), PemFiles.context(listener.tls()))
                        .setServerOption(UndertowOptions.ENABLE_HTTP2, true);
        this.undertow = builder.setSocketOption(Options.BACKLOG, BACKLOG)
                .setIoThreads(Math.max(1, Runtime.getRuntime().availableProcessors() / 2))
                .setWorkerThreads(1)
                .setSocketOption(Options.WRITE_TIMEOUT, IDLE_MILLIS)
                .setServerOption(UndertowOptions.DECODE_URL, false)
                .setServerOption(UndertowOptions.ALLOW_UNESCAPED_CHARACTERS_IN_URL, true)
                .setServerOption(UndertowOptions.ALWAYS_SET_KEEP_ALIVE, false)
                .setServerOption(UndertowOptions.MAX_PARAMETERS, limits.url())
                .setServerOption(UndertowOptions.MAX_HEADER_SIZE, (int)
                        Math.min(Integer.MAX_VALUE, 4L * limits.url() + 4 * HEADER_BYTES))
                .setServerOption(UndertowOptions.MAX_ENTITY_SIZE, DRAINED_BYTES)
                .setServerOption(UndertowOptions.MULTIPART_MAX_ENTITY_SIZE, DRAINED_BYTES)
                .setServerOption(UndertowOptions.REQUEST_PARSE_TIMEOUT, HEAD_MILLIS)
                .setServerOption(UndertowOptions.NO_REQUEST_TIMEOUT, IDLE_MILLIS)
                .setHandler(new HttpContinueReadHandler(reception))
                .build();
        try {
            undertow.start();
        } catch (RuntimeException e) {
            Throwable cause = requireNonNullElse(e.getCause(), e);
            throw ErrorCode.UNAVAILABLE.failure("Cannot listen on " + listener.host() + ":" + listener.port() + ": "
                    + requireNonNullElse(cause.getMessage(), "the host is unknown")
                    + ". Change server.port or server.host.");
        }
    }

    /** Does the slow part of a first start, so that other start-up work can go on beside it. */
    public static void warmUp() {
        Xnio.getInstance(Undertow.class.getClassLoader());
    }

    public int port() {
        return ((InetSocketAddress) undertow.getListenerInfo().get(0).getAddress()).getPort();
    }

    /** Lets the requests in progress finish, then stops listening. */
    @Override
    public void close() {
        reception.drain(DRAIN_TIME);
        undertow.stop();
    }
}
