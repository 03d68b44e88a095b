package dev.basil.web.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.basil.util.text.Json;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.function.BooleanSupplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.xnio.conduits.AbstractStreamSinkConduit;
import org.xnio.conduits.StreamSinkConduit;

/** Adds a JSON body to the empty 400 with which Undertow refuses a request before any handler sees it. */
final class ParseErrorConduit extends AbstractStreamSinkConduit<StreamSinkConduit> {
    private static final int MAX_REFUSAL_BYTES = 512;

    /**
     * Matches Undertow's own 400. Basil's responses, which can also be written between requests when those are
     * pipelined, are told apart by their {@code X-Request-Id} header.
     */
    private static final Pattern REFUSAL =
            Pattern.compile("HTTP/1\\.[01] 400 ([ -~]*)\r\n(?:(?!X-Request-Id)[ -~]+\r\n)*\r\n");

    private static final String HINT = "Percent-encode spaces and control characters in the URL, send one valid Host "
            + "header and at most 200 headers, and keep the URL within limits.url.";

    private final BooleanSupplier betweenRequests;
    private @Nullable ByteBuffer unsent;

    ParseErrorConduit(StreamSinkConduit next, BooleanSupplier betweenRequests) {
        super(next);
        this.betweenRequests = betweenRequests;
    }

    @Override
    public int write(ByteBuffer source) throws IOException {
        if (unsent == null && betweenRequests.getAsBoolean() && source.remaining() <= MAX_REFUSAL_BYTES) {
            Matcher refusal = REFUSAL.matcher(ISO_8859_1.decode(source.duplicate()));
            unsent = refusal.matches() ? response(refusal.group(1)) : null;
        }
        if (unsent == null) {
            return super.write(source);
        }
        super.write(unsent);
        if (unsent.hasRemaining()) {
            return 0;
        }
        unsent = null;
        int replaced = source.remaining();
        source.position(source.limit());
        return replaced;
    }

    private static ByteBuffer response(String reason) {
        String message = "The request is not valid HTTP" + (reason.equals("Bad Request") ? "" : ": " + reason);
        String body = Json.object()
                .set(
                        "error",
                        Json.object()
                                .put("code", "HTTP-400")
                                .put("message", message)
                                .put("hint", HINT))
                .toString();
        return ISO_8859_1.encode("HTTP/1.1 400 Bad Request\r\nContent-Type: " + Response.JSON + "\r\nContent-Length: "
                + body.length() + "\r\nConnection: close\r\n\r\n" + body);
    }
}
