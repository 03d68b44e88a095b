package dev.basil.web.http;

import dev.basil.platform.config.Limits;
import dev.basil.platform.config.ListenSettings;
import dev.basil.util.concurrent.WorkerPool;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.storage.Content;
import dev.basil.util.storage.TempFiles;
import io.undertow.server.HttpHandler;
import io.undertow.server.HttpServerExchange;
import io.undertow.server.protocol.http.HttpServerConnection;
import io.undertow.util.Headers;
import io.undertow.util.SameThreadExecutor;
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
    /** An upload up to this size is held in memory, and a larger one goes to disk. */
    private static final int MAX_BUFFERED_UPLOAD = 256 * 1024;

    /** A stream may never end by itself, so a server that is stopping waits only this long for one. */
    private static final Duration STREAM_DRAIN_TIME = Duration.ofSeconds(3);

    private static final Pattern REQUEST_ID = Pattern.compile("[\\w.:-]{1,64}");

    private final ListenSettings settings;
    private final Limits limits;
    private final WorkerPool workers;
    private final RequestHandler handler;
    private final TempFiles temp;
    private final OpenSockets sockets;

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

    RequestReader(ListenSettings settings, Limits limits, TempFiles temp, WorkerPool workers, RequestHandler handler) {
        this.temp = temp;
        this.sockets = new OpenSockets(limits.subscribers());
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
            dispatch(exchange, noBody(exchange));
        } else {
            receive(exchange);
        }
    }

    /** Refuses new requests, and waits up to the timeout for those in progress to be sent in full. */
    void drain(Duration timeout) {
        stopping = true;
        sockets.close();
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

    private void receive(HttpServerExchange exchange) {
        BodySpace space = new BodySpace(freeBodyBytes, temp);
        exchange.addExchangeCompleteListener((completed, next) -> {
            space.endExchange();
            next.proceed();
        });
        IncomingBody.Receiver receiver = new IncomingBody.Receiver() {
            @Override
            public void accept(Content body) {
                if (exchange.isInIoThread()) {
                    keepListening(exchange);
                }
                dispatch(exchange, new Body(body, typeOf(exchange), limits, values, space));
            }

            @Override
            public void refuse(Failure failure) {
                space.endHandler();
                RequestReader.this.refuse(exchange, failure);
            }
        };
        boolean multipart = typeOf(exchange).is(MediaType.MULTIPART);
        RequestHandler.BodyLimit standard = multipart
                ? new RequestHandler.BodyLimit(limits.upload(), "limits.upload")
                : new RequestHandler.BodyLimit(limits.body(), "limits.body");
        long length = exchange.getRequestContentLength();
        boolean small = length >= 0 && length <= Math.min(MAX_BUFFERED_UPLOAD, standard.bytes());
        if (small || !(multipart || handler.takesFilesAt(exchange.getRequestPath()))) {
            new BufferedBody(exchange, space, standard, receiver).start();
        } else {
            offer(exchange, admission(exchange, space, standard, receiver));
        }
    }

    /** Returns the job that asks the handler whether an upload may come, and then has it written to disk. */
    private WorkerPool.Job admission(
            HttpServerExchange exchange,
            BodySpace space,
            RequestHandler.BodyLimit standard,
            IncomingBody.Receiver receiver) {
        Request request = request(exchange, noBody(exchange));
        return new WorkerPool.Job() {
            @Override
            public void run() {
                try {
                    RequestHandler.BodyLimit limit = handler.admit(request).orElse(standard);
                    if (limit.bytes() >= exchange.getMaxEntitySize()) {
                        exchange.setMaxEntitySize(Long.MAX_VALUE);
                    }
                    SpooledBody body = new SpooledBody(
                            exchange, space, limit, receiver, typeOf(exchange).is(MediaType.RESUMABLE));
                    exchange.getIoThread().execute(body::start);
                } catch (RuntimeException refusal) {
                    abandon(refusal);
                }
            }

            @Override
            public void abandon(Throwable cause) {
                space.endHandler();
                refuse(exchange, cause);
            }
        };
    }

    private void dispatch(HttpServerExchange exchange, Body body) {
        Request request = request(exchange, body);
        ResponseWriter writer = new ResponseWriter(exchange, request, handler, unsent, openStreams, sockets, settings);
        if (handler.needsNoWorker(request)) {
            writer.run();
        } else {
            offer(exchange, writer);
        }
    }

    private void offer(HttpServerExchange exchange, WorkerPool.Job job) {
        exchange.dispatch(SameThreadExecutor.INSTANCE, () -> {
            if (!workers.offer(job)) {
                job.abandon(Failure.busy("Too many requests are waiting (limits.queue)"));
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

    private void refuse(HttpServerExchange exchange, Throwable cause) {
        new ResponseWriter(
                        exchange, request(exchange, noBody(exchange)), handler, unsent, openStreams, sockets, settings)
                .refuse(cause);
    }

    private static Body noBody(HttpServerExchange exchange) {
        return Body.empty(typeOf(exchange));
    }

    private Request request(HttpServerExchange exchange, Body body) {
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
                body,
                Peer.of(exchange, headers, settings.proxies()),
                List.of());
    }

    private static MediaType typeOf(HttpServerExchange exchange) {
        String header = exchange.getRequestHeaders().getFirst(Headers.CONTENT_TYPE);
        return header == null ? MediaType.NONE : MediaType.parse(header);
    }
}
