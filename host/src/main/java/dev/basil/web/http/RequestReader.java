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
import java.util.function.BooleanSupplier;
import java.util.regex.Pattern;
import org.xnio.XnioIoThread;

/** Reads a request from the network, enforces the size limits, and hands it to a worker. */
final class RequestReader implements HttpHandler {
    private static final byte[] NO_BODY = {};
    private static final int IDLE_BODY_SECONDS = 30;

    /** A stream may never end by itself, so a server that is stopping waits only this long for one. */
    private static final Duration STREAM_DRAIN_TIME = Duration.ofSeconds(3);

    private static final Pattern REQUEST_ID = Pattern.compile("[\\w.:-]{1,64}");

    private final ListenSettings settings;
    private final Limits limits;
    private final WorkerPool workers;
    private final RequestHandler handler;

    /** How many more bytes of request bodies may be held in memory, across all requests. */
    private final AtomicLong freeBodyBytes;

    private final ValueBudget values = new ValueBudget(Runtime.getRuntime().maxMemory());
    private final UnsentBytesLimit unsent =
            new UnsentBytesLimit(Runtime.getRuntime().maxMemory());
    private final AtomicInteger openExchanges = new AtomicInteger();
    private final AtomicInteger openStreams = new AtomicInteger();
    private final AtomicBoolean startScheduled = new AtomicBoolean();
    private final AtomicBoolean recheckScheduled = new AtomicBoolean();
    private volatile boolean stopping;

    RequestReader(ListenSettings settings, Limits limits, WorkerPool workers, RequestHandler handler) {
        this.settings = settings;
        this.limits = limits;
        this.workers = workers;
        this.handler = handler;
        this.freeBodyBytes = new AtomicLong(
                Math.max(Runtime.getRuntime().maxMemory() / 8, Math.max(limits.body(), limits.upload())));
    }

    @Override
    public void handleRequest(HttpServerExchange exchange) {
        RequestLineConduit.restore(exchange);
        openExchanges.incrementAndGet();
        exchange.addExchangeCompleteListener((completed, next) -> {
            openExchanges.decrementAndGet();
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
            new IncomingBody(exchange).start();
        }
    }

    /** Refuses new requests, and waits up to the timeout for those in progress to be sent in full. */
    void drain(Duration timeout) {
        stopping = true;
        await(STREAM_DRAIN_TIME, () -> openExchanges.get() == 0);
        await(timeout.minus(STREAM_DRAIN_TIME), () -> openExchanges.get() <= openStreams.get());
    }

    private static void await(Duration timeout, BooleanSupplier condition) {
        for (long deadline = System.nanoTime() + timeout.toNanos();
                !condition.getAsBoolean() && System.nanoTime() - deadline < 0; ) {
            LockSupport.parkNanos(Duration.ofMillis(5).toNanos());
        }
    }

    /**
     * Keeps Undertow watching the connection for reads while its request runs. By default it suspends and resumes
     * reads, which costs two system calls. After this it suspends them only if the client really sends data early.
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
        ResponseWriter writer =
                new ResponseWriter(exchange, request, handler, unsent, openStreams, settings.compression());
        if (handler.needsNoWorker(request)) {
            writer.run();
            return;
        }
        exchange.dispatch(SameThreadExecutor.INSTANCE, () -> {
            if (!workers.offer(writer)) {
                refuse(exchange, Failure.busy("Too many requests are waiting (limits.queue)"));
            } else if (startScheduled.compareAndSet(false, true)) {
                // The I/O thread runs this after reading all the requests that have arrived, so they start as a batch.
                exchange.getIoThread().execute(() -> {
                    startScheduled.set(false);
                    start(exchange.getIoThread());
                });
            }
        });
    }

    private void start(XnioIoThread thread) {
        if (workers.start() && recheckScheduled.compareAndSet(false, true)) {
            thread.executeAfter(
                    () -> {
                        recheckScheduled.set(false);
                        start(thread);
                    },
                    1,
                    TimeUnit.MILLISECONDS);
        }
    }

    private void refuse(HttpServerExchange exchange, Failure failure) {
        new ResponseWriter(exchange, request(exchange, NO_BODY), handler, unsent, openStreams, false).refuse(failure);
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
                Peer.of(exchange, headers, settings.proxies()),
                List.of());
    }

    private static MediaType typeOf(HttpServerExchange exchange) {
        String header = exchange.getRequestHeaders().getFirst(Headers.CONTENT_TYPE);
        return header == null ? MediaType.NONE : MediaType.parse(header);
    }

    /** A request body that is being received. Only the connection's I/O thread touches it. */
    private final class IncomingBody {
        private final HttpServerExchange exchange;
        private final boolean upload;
        private ByteArrayOutputStream received = new ByteArrayOutputStream();
        private long receivedBytes;
        private boolean ended;

        IncomingBody(HttpServerExchange exchange) {
            this.exchange = exchange;
            this.upload = typeOf(exchange).is(MediaType.MULTIPART);
        }

        void start() {
            exchange.addExchangeCompleteListener((completed, next) -> {
                freeBodyBytes.addAndGet(receivedBytes);
                next.proceed();
            });
            if (fits(exchange.getRequestContentLength())) {
                exchange.getRequestReceiver()
                        .receivePartialBytes((same, chunk, last) -> take(chunk, last), (same, error) -> abandon());
                if (!ended) {
                    abandonIfIdle(receivedBytes);
                }
            }
        }

        private void take(byte[] chunk, boolean last) {
            if (ended || !fits(receivedBytes + chunk.length)) {
                return;
            }
            receivedBytes += chunk.length;
            if (freeBodyBytes.addAndGet(-chunk.length) < 0) {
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
            int maxBytes = upload ? limits.upload() : limits.body();
            if (size > maxBytes) {
                end(ErrorCode.TOO_LARGE.failure("The body is larger than " + maxBytes + " bytes (limits."
                        + (upload ? "upload" : "body") + ")"));
            }
            return size <= maxBytes;
        }

        private void end(Failure failure) {
            ended = true;
            received = new ByteArrayOutputStream(0);
            exchange.getRequestReceiver().pause();
            refuse(exchange, failure);
        }

        /** Disconnects a client that has stopped sending, since its partial body uses up the shared memory budget. */
        private void abandonIfIdle(long bytesBefore) {
            exchange.getIoThread()
                    .executeAfter(
                            () -> {
                                if (!ended && receivedBytes == bytesBefore) {
                                    abandon();
                                } else if (!ended) {
                                    abandonIfIdle(receivedBytes);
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
