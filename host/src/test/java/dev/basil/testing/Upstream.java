package dev.basil.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/** A server on loopback whose answers wait until the test lets them go, so that it can tell what overlaps without timing it. */
public final class Upstream implements AutoCloseable {
    private final HttpServer server;
    private final ExecutorService threads = Executors.newCachedThreadPool();
    private final Map<String, CountDownLatch> gates = new ConcurrentHashMap<>();
    private final Map<String, AtomicInteger> arrivals = new ConcurrentHashMap<>();

    public Upstream() {
        server = TestSite.unchecked(
                () -> HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 256));
        server.setExecutor(threads);
        server.createContext("/", exchange -> {
            try (exchange) {
                String name = exchange.getRequestURI().getPath().substring(1);
                arrivals(name).incrementAndGet();
                TestSite.unchecked(() -> gate(name).await(60, TimeUnit.SECONDS));
                exchange.sendResponseHeaders(200, name.length());
                exchange.getResponseBody().write(name.getBytes(UTF_8));
            }
        });
        server.start();
    }

    public String url() {
        return "http://127.0.0.1:" + server.getAddress().getPort();
    }

    /** Waits until exactly this many calls to /name have arrived. */
    public void expectCalls(String name, int count) {
        Eventually.eventually(
                () -> assertThat(arrivals(name)).as("calls to " + name).hasValue(count));
    }

    /** Answers every call to /name, now and later, with that name. */
    public void open(String name) {
        gate(name).countDown();
    }

    /** Makes a request on another thread. */
    public <T> CompletableFuture<T> meanwhile(Supplier<T> request) {
        return CompletableFuture.supplyAsync(request, threads);
    }

    @Override
    public void close() {
        gates.keySet().forEach(this::open);
        server.stop(0);
        threads.shutdown();
    }

    private CountDownLatch gate(String name) {
        return gates.computeIfAbsent(name, key -> new CountDownLatch(1));
    }

    private AtomicInteger arrivals(String name) {
        return arrivals.computeIfAbsent(name, key -> new AtomicInteger());
    }
}
