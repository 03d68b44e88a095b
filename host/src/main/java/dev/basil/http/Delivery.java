package dev.basil.http;

import dev.basil.syntax.Param;
import io.undertow.server.HttpServerExchange;
import io.undertow.util.HeaderMap;
import io.undertow.util.Headers;
import io.undertow.util.HttpString;
import io.undertow.util.StatusCodes;
import java.nio.ByteBuffer;
import java.util.Set;

/** Puts a response on the wire. */
final class Delivery {
    private static final HttpString REQUEST_ID = new HttpString("X-Request-Id");

    /** How a message is framed is the server's business, whatever a script says. */
    private static final Set<HttpString> FRAMING =
            Set.of(Headers.CONTENT_LENGTH, Headers.TRANSFER_ENCODING, Headers.CONNECTION, Headers.UPGRADE);

    private Delivery() {}

    static void send(HttpServerExchange exchange, Request request, Response response) {
        HeaderMap headers = exchange.setStatusCode(response.status()).getResponseHeaders();
        for (Param header : response.headers()) {
            HttpString name = HttpString.tryFromString(header.name());
            if (!FRAMING.contains(name)) {
                headers.add(name, header.value());
            }
        }
        headers.put(REQUEST_ID, request.id());
        headers.put(Headers.X_CONTENT_TYPE_OPTIONS, "nosniff");
        if (response.status() == StatusCodes.NO_CONTENT || response.status() == StatusCodes.NOT_MODIFIED) {
            exchange.endExchange();
        } else {
            exchange.getResponseSender().send(ByteBuffer.wrap(response.body()));
        }
    }
}
