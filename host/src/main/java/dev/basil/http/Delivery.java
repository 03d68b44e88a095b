package dev.basil.http;

import dev.basil.concurrent.Workers;
import dev.basil.syntax.Param;
import io.undertow.server.HttpServerExchange;
import io.undertow.util.HeaderMap;
import io.undertow.util.Headers;
import io.undertow.util.HttpString;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.xnio.IoUtils;

/** Puts a response on the wire. */
final class Delivery implements Workers.Job {
    private static final Logger LOG = LoggerFactory.getLogger(Delivery.class);
    private static final HttpString REQUEST_ID = new HttpString("X-Request-Id");

    /** How a message is framed is the server's business, whatever a script says. */
    private static final Set<HttpString> FRAMING =
            Set.of(Headers.CONTENT_LENGTH, Headers.TRANSFER_ENCODING, Headers.CONNECTION, Headers.UPGRADE);

    private final HttpServerExchange exchange;
    private final Request request;
    private final Application application;
    private final AtomicBoolean answered = new AtomicBoolean();

    Delivery(HttpServerExchange exchange, Request request, Application application) {
        this.exchange = exchange;
        this.request = request;
        this.application = application;
    }

    @Override
    public void run() {
        Response response = application.handle(request);
        if (answered.compareAndSet(false, true)) {
            send(response);
        }
    }

    @Override
    public void abandon(Throwable cause) {
        if (answered.compareAndSet(false, true)) {
            refuse(cause);
        }
    }

    void refuse(Throwable cause) {
        send(application.refuse(request, cause));
    }

    private void send(Response response) {
        Response.Producer producer = response.producer();
        if (producer != null && !request.method().equals("HEAD")) {
            stream(response, producer);
            return;
        }
        head(response);
        if (response.status() == 204 || response.status() == 304) {
            exchange.endExchange();
        } else {
            exchange.getResponseSender().send(ByteBuffer.wrap(response.body()));
        }
    }

    /** Once bytes have left, the only way to say that the body is not whole is to drop the connection. */
    private void stream(Response response, Response.Producer producer) {
        Workers.aboutToWait();
        StreamedBody body = new StreamedBody(exchange, () -> head(response));
        try {
            producer.writeTo(body);
            body.close();
            exchange.endExchange();
        } catch (IOException | RuntimeException e) {
            if (body.hasStarted()) {
                LOG.warn(
                        "{} {} was cut off (request {}): {}",
                        request.method(),
                        request.path(),
                        request.id(),
                        e.getMessage());
                IoUtils.safeClose(exchange.getConnection());
                exchange.endExchange();
            } else {
                refuse(e);
            }
        }
    }

    private void head(Response response) {
        HeaderMap headers = exchange.setStatusCode(response.status()).getResponseHeaders();
        for (Param header : response.headers()) {
            HttpString name = HttpString.tryFromString(header.name());
            if (!FRAMING.contains(name)) {
                headers.add(name, header.value());
            }
        }
        headers.put(REQUEST_ID, request.id());
        headers.put(Headers.X_CONTENT_TYPE_OPTIONS, "nosniff");
    }
}
