package dev.basil.web.http;

import dev.basil.platform.config.Limits;
import dev.basil.platform.config.ListenSettings;
import dev.basil.util.concurrent.WorkerPool;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import io.undertow.server.HttpHandler;
import io.undertow.server.HttpServerExchange;
import io.undertow.server.protocol.http.HttpServerConnection;
import io.undertow.util.Headers;
import io.undertow.util.SameThreadExecutor;
import java.io.ByteArrayOutputStream;
import java.time.Duration;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.ThreadLocalRandom;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.regex.Pattern;
import org.xnio.XnioIoThread;

/** Takes a request off the wire within the limits, and hands it to a worker. */
final class RequestReader implements HttpHandler {
    private static final byte[] NO_BODY = {};
    private static final int IDLE_BODY_SECONDS = 30;

    private static final Pattern REQUEST_ID = Pattern.compile("[\\w.:-]{1,64}");

    private final ListenSettings listener;
    private final Limits limits;
    private final WorkerPool workers;
    private final RequestHandler application;

    /** The bytes of bodies that may still be held, across all requests. */
    private final AtomicLong room;

    private final ValueBudget values = new ValueBudget(Runtime.getRuntime().maxMemory());
    private final UnsentBytesLimit unsent =
            new UnsentBytesLimit(Runtime.getRuntime().maxMemory());
    private final AtomicInteger open = new AtomicInteger();
    private final AtomicBoolean starting = new AtomicBoolean();
    private final AtomicBoolean rechecking = new AtomicBoolean();
    private volatile boolean stopping;

    RequestReader(ListenSettings listener, Limits limits, WorkerPool workers, RequestHandler application) {
        this.listener = listener;
        this.limits = limits;
        this.workers = workers;
        this.application = application;
        this.room = new AtomicLong(
                Math.max(Runtime.getRuntime().maxMemory() / 8, Math.max(limits.body(), limits.upload())));
    }

    @Override
    public void handleRequest(HttpServerExchange exchange) {
        RequestLineConduit.restore(exchange);
        open.incrementAndGet();
        exchange.addExchangeCompleteListener((completed, next) -> {
            open.decrementAndGet();
            next.proceed();
        });
        if (stopping) {
            refuse(exchange.setPersistent(false), Failure.busy("The server is stopping"));
        } else if (exchange.getRequestURI().length() + exchange.getQueryString().length() > limits.url()) {
            refuse(
                    exchange,
                    ErrorCode.URL_TOO_LONG.failure("The URL is longer than " + limits.url() + " bytes (limits.url)"));
        } else if (exchange.isRequestComplete()) {
            keepListening(exchange);
            dispatch(exchange, NO_BODY);
        } else {
            new Arrival(exchange).start();
        }
    }

    /** Refuses new requests, and waits a while for the others to be answered to their last byte. */
    void drain(Duration patience) {
        stopping = true;
        for (long deadline = System.nanoTime() + patience.toNanos();
                open.get() > 0 && System.nanoTime() - deadline < 0; ) {
            LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
        }
    }

    /**
     * Undertow stops watching a connection while its request runs, which takes two system calls to do and undo. Told to watch
     * on, it stops only if the client does send something early.
     */
    private static void keepListening(HttpServerExchange exchange) {
        if (exchange.getConnection() instanceof HttpServerConnection connection
                && connection.getExtraBytes() == null
                && !exchange.isSecure()) {
            connection.getOriginalSourceConduit().resumeReads();
        }
    }

    private void dispatch(HttpServerExchange exchange, byte[] body) {
        Request request = request(exchange, body);
        ResponseWriter delivery = new ResponseWriter(exchange, request, application, unsent, listener.compression());
        if (application.needsNoWorker(request)) {
            delivery.run();
            return;
        }
        exchange.dispatch(SameThreadExecutor.INSTANCE, () -> {
            if (!workers.offer(delivery)) {
                refuse(exchange, Failure.busy("Too many requests are waiting (limits.queue)"));
            } else if (starting.compareAndSet(false, true)) {
                // The thread gets to this once it has read every request that has come.
                exchange.getIoThread().execute(() -> {
                    starting.set(false);
                    start(exchange.getIoThread());
                });
            }
        });
    }

    private void start(XnioIoThread thread) {
        if (workers.start() && rechecking.compareAndSet(false, true)) {
            thread.executeAfter(
                    () -> {
                        rechecking.set(false);
                        start(thread);
                    },
                    1,
                    TimeUnit.MILLISECONDS);
        }
    }

    private void refuse(HttpServerExchange exchange, Failure failure) {
        new ResponseWriter(exchange, request(exchange, NO_BODY), application, unsent, false).refuse(failure);
    }

    private Request request(HttpServerExchange exchange, byte[] body) {
        String uri = exchange.getRequestURI();
        RequestHeaders headers = new RequestHeaders(exchange.getRequestHeaders());
        return new Request(
                headers.find("X-Request-Id")
                        .filter(id -> REQUEST_ID.matcher(id).matches())
                        .orElseGet(() -> HexFormat.of()
                                .toHexDigits(ThreadLocalRandom.current().nextLong())),
                exchange.getRequestMethod().toString(),
                exchange.isHostIncludedInRequestURI() ? uri.replaceFirst("^\\w+://[^/]*", "") : uri,
                exchange.getQueryString(),
                headers,
                new Body(body, typeOf(exchange), limits.jsonDepth(), values),
                Peer.of(exchange, headers, listener.proxies()),
                List.of());
    }

    private static MediaType typeOf(HttpServerExchange exchange) {
        String header = exchange.getRequestHeaders().getFirst(Headers.CONTENT_TYPE);
        return header == null ? MediaType.NONE : MediaType.parse(header);
    }

    /** A body on its way in. Only the connection's I/O thread touches it. */
    private final class Arrival {
        private final HttpServerExchange exchange;
        private final boolean upload;
        private ByteArrayOutputStream received = new ByteArrayOutputStream();
        private long held;
        private boolean ended;

        Arrival(HttpServerExchange exchange) {
            this.exchange = exchange;
            this.upload = typeOf(exchange).is(MediaType.MULTIPART);
        }

        void start() {
            exchange.addExchangeCompleteListener((completed, next) -> {
                room.addAndGet(held);
                next.proceed();
            });
            if (fits(exchange.getRequestContentLength())) {
                exchange.getRequestReceiver()
                        .receivePartialBytes((same, chunk, last) -> take(chunk, last), (same, error) -> abandon());
                if (!ended) {
                    watch(held);
                }
            }
        }

        private void take(byte[] chunk, boolean last) {
            if (ended || !fits(held + chunk.length)) {
                return;
            }
            held += chunk.length;
            if (room.addAndGet(-chunk.length) < 0) {
                end(Failure.busy("Too many large bodies are being received at once"));
                return;
            }
            received.writeBytes(chunk);
            if (last) {
                ended = true;
                byte[] body = received.toByteArray();
                received = new ByteArrayOutputStream(0);
                dispatch(exchange, body);
            }
        }

        private boolean fits(long size) {
            int most = upload ? limits.upload() : limits.body();
            if (size > most) {
                end(ErrorCode.TOO_LARGE.failure(
                        "The body is larger than " + most + " bytes (limits." + (upload ? "upload" : "body") + ")"));
            }
            return size <= most;
        }

        private void end(Failure failure) {
            ended = true;
            received = new ByteArrayOutputStream(0);
            exchange.getRequestReceiver().pause();
            refuse(exchange, failure);
        }

        /** Drops a client that has stopped sending, since it holds some of the room. */
        private void watch(long heldBefore) {
            exchange.getIoThread()
                    .executeAfter(
                            () -> {
                                if (!ended && held == heldBefore) {
                                    abandon();
                                } else if (!ended) {
                                    watch(held);
                                }
                            },
                            IDLE_BODY_SECONDS,
                            TimeUnit.SECONDS);
        }

        private void abandon() {
            ended = true;
            ResponseWriter.cutOff(exchange);
        }
    }
}
