package dev.basil.concurrent;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.net.http.HttpTimeoutException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executors;
import java.util.concurrent.Flow;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** HTTP requests that Basil makes, each bounded in time and in the size of its answer. */
public final class Outbound {
    private Outbound() {}

    /** Made on first use, since a client is slow to start and most sites need none. */
    private static final class Clients {
        static final HttpClient FOLLOWING = client(HttpClient.Redirect.NORMAL);
        static final HttpClient DIRECT = client(HttpClient.Redirect.NEVER);

        private static HttpClient client(HttpClient.Redirect redirects) {
            return HttpClient.newBuilder()
                    .version(HttpClient.Version.HTTP_1_1)
                    .followRedirects(redirects)
                    .executor(Executors.newFixedThreadPool(2, Threads.daemons("basil-outbound")))
                    .build();
        }
    }

    /** Cancelling the result, or its running out of time, closes the connection. */
    @SuppressWarnings(
            "FutureReturnValueIgnored") // The caller hears of any failure through the future that is returned.
    public static CompletableFuture<HttpResponse<byte[]>> send(
            HttpRequest request, int mostBytes, Duration patience, boolean followRedirects) {
        Workers.aboutToWait();
        CompletableFuture<HttpResponse<byte[]>> exchange = (followRedirects ? Clients.FOLLOWING : Clients.DIRECT)
                .sendAsync(request, head -> new BoundedBody(mostBytes));
        CompletableFuture<HttpResponse<byte[]>> timed =
                exchange.copy().orTimeout(patience.toMillis(), TimeUnit.MILLISECONDS);
        timed.whenComplete((response, failure) -> exchange.cancel(true));
        return timed;
    }

    /** Why a request failed, in a few words. */
    public static String reason(Throwable thrown) {
        Throwable cause =
                thrown instanceof CompletionException ? requireNonNullElse(thrown.getCause(), thrown) : thrown;
        if (cause instanceof TimeoutException || cause instanceof HttpTimeoutException) {
            return "it did not answer in time";
        }
        return requireNonNullElse(cause.getMessage(), "no connection could be made");
    }

    private static final class BoundedBody implements HttpResponse.BodySubscriber<byte[]> {
        private final int most;
        private final ByteArrayOutputStream received = new ByteArrayOutputStream();
        private final CompletableFuture<byte[]> body = new CompletableFuture<>();
        private Flow.@Nullable Subscription subscription;

        BoundedBody(int most) {
            this.most = most;
        }

        @Override
        public CompletionStage<byte[]> getBody() {
            return body;
        }

        @Override
        public void onSubscribe(Flow.Subscription given) {
            subscription = given;
            given.request(Long.MAX_VALUE);
        }

        @Override
        public void onNext(List<ByteBuffer> buffers) {
            for (ByteBuffer buffer : buffers) {
                byte[] bytes = new byte[buffer.remaining()];
                buffer.get(bytes);
                received.writeBytes(bytes);
            }
            if (received.size() > most) {
                onError(new IOException("the response is larger than " + most + " bytes"));
                requireNonNull(subscription).cancel();
            }
        }

        @Override
        public void onError(Throwable failure) {
            body.completeExceptionally(failure);
        }

        @Override
        public void onComplete() {
            body.complete(received.toByteArray());
        }
    }
}
