package dev.basil.runtime.script;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.basil.platform.config.Limits;
import dev.basil.util.concurrent.BoundedHttpClient;
import dev.basil.util.text.Json;
import dev.basil.util.text.Secrets;
import dev.basil.web.http.UrlEncoding;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.IDN;
import java.net.URI;
import java.net.http.HttpHeaders;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.time.Duration;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.zip.GZIPInputStream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/** The Java side of the web globals. Bytes are passed as strings with one byte per character. */
final class WebFunctions {
    /** Headers that the HTTP client sets itself, so a script's values for them are dropped. */
    private static final Set<String> FRAMING_HEADERS =
            Set.of("connection", "content-length", "expect", "host", "upgrade", "transfer-encoding");

    private WebFunctions() {}

    /**
     * Sends the request described by <code>{url, method, headers, body, timeout, spent}</code>. The result is a line of
     * JSON, with the status and headers or an {@code error}, followed by the body.
     */
    static CompletableFuture<String> fetch(JsonNode asked, Limits limits) {
        HttpRequest.Builder request = BoundedHttpClient.request();
        URI address;
        try {
            address = URI.create(escaped(asked.path("url").asText()));
            request.method(
                    asked.path("method").asText(),
                    asked.hasNonNull("body")
                            ? HttpRequest.BodyPublishers.ofByteArray(
                                    bytes(asked.path("body").asText()))
                            : HttpRequest.BodyPublishers.noBody());
            asked.path("headers")
                    .valueStream()
                    .filter(header -> !FRAMING_HEADERS.contains(header.path(0).asText()))
                    .forEach(header -> request.header(
                            header.path(0).asText(), header.path(1).asText()));
        } catch (IllegalArgumentException e) {
            return CompletableFuture.completedFuture(error(String.valueOf(e.getMessage())));
        }
        Duration timeout = asked.has("timeout")
                ? Duration.ofMillis(Math.min(
                        asked.path("timeout").asLong(), limits.fetchTime().toMillis()))
                : limits.fetchTime();
        return BoundedHttpClient.send(
                        address,
                        request,
                        limits.fetch(),
                        timeout.minusMillis(asked.path("spent").asLong()),
                        false)
                .thenApply(response -> describe(response, limits.fetch()))
                .exceptionally(thrown ->
                        error(BoundedHttpClient.reason(thrown).replaceFirst("bytes$", "bytes (limits.fetch)")));
    }

    static String random(int count) {
        return text(Secrets.bytes(count));
    }

    /** Returns the hash of the data or, if a key is given, its HMAC. */
    static String digest(String hash, @Nullable String key, String data) {
        try {
            if (key == null) {
                return text(MessageDigest.getInstance(hash).digest(bytes(data)));
            }
            Mac mac = Mac.getInstance("Hmac" + hash.replace("-", ""));
            mac.init(new SecretKeySpec(bytes(key), mac.getAlgorithm()));
            return text(mac.doFinal(bytes(data)));
        } catch (GeneralSecurityException e) {
            throw new IllegalStateException(e);
        }
    }

    /** Returns the ASCII form of a host name, or an empty string if the name is invalid. */
    static String asciiHost(String name) {
        try {
            return IDN.toASCII(name, IDN.ALLOW_UNASSIGNED);
        } catch (IllegalArgumentException e) {
            return "";
        }
    }

    /** Escapes what a URL may contain but {@link URI} refuses, such as brackets in the path and a bare percent sign. */
    private static String escaped(String url) {
        int path = url.indexOf('/', "https://".length());
        return url.substring(0, path)
                + UrlEncoding.escapeUnsafe(url.substring(path).replaceFirst("#.*", ""))
                        .replaceAll("%(?!\\p{XDigit}{2})", "%25")
                        .replace("[", "%5B")
                        .replace("]", "%5D");
    }

    private static String describe(HttpResponse<byte[]> response, int maxBytes) {
        ObjectNode json = Json.object().put("status", response.statusCode());
        boolean zipped = response.body().length > 0
                && response.headers().firstValue("Content-Encoding").equals(Optional.of("gzip"));
        ArrayNode headers = json.putArray("headers");
        // Drop the encoding and length of a decompressed body, so that a handler can pass headers and body on together.
        HttpHeaders.of(
                        response.headers().map(),
                        (name, value) -> !zipped || !name.matches("(?i)content-(encoding|length)"))
                .map()
                .forEach((name, values) ->
                        values.forEach(value -> headers.addArray().add(name).add(value)));
        return json + "\n" + text(zipped ? unzipped(response.body(), maxBytes) : response.body());
    }

    private static byte[] unzipped(byte[] body, int maxBytes) {
        try (InputStream content = new GZIPInputStream(new ByteArrayInputStream(body))) {
            byte[] plain = content.readNBytes(maxBytes);
            if (content.read() >= 0) {
                throw new IOException("the response is larger than " + maxBytes + " bytes");
            }
            return plain;
        } catch (IOException e) {
            throw new CompletionException(e);
        }
    }

    private static String error(String reason) {
        return Json.object().put("error", reason) + "\n";
    }

    private static byte[] bytes(String text) {
        return text.getBytes(ISO_8859_1);
    }

    private static String text(byte[] bytes) {
        return new String(bytes, ISO_8859_1);
    }
}
