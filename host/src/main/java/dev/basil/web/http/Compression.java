package dev.basil.web.http;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.regex.Pattern;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;

/** Gzip, for the responses that gain from it. */
final class Compression {
    private static final int SMALLEST = 1024;
    private static final int BUFFER_BYTES = 8192;
    private static final Pattern TEXTUAL = Pattern.compile("text/|[^;]*(json|xml|javascript|wasm)");

    private Compression() {}

    /** Sets the headers for a compressed body, and gives whether this one is to be. */
    static boolean negotiate(Request request, Response response) {
        boolean large = response.body().length >= SMALLEST || response.content() instanceof Response.Produced;
        boolean ofBytes = response.status() == 206
                && response.header("Content-Range").orElse("").startsWith("bytes");
        if (!large
                || ofBytes
                || response.header("Content-Encoding").isPresent()
                || !isTextual(response.header("Content-Type").orElse(""))) {
            return false;
        }
        response.varying("Accept-Encoding");
        if (!request.lists("Accept-Encoding", "gzip")) {
            return false;
        }
        response.with("Content-Encoding", "gzip")
                .header("ETag")
                .filter(tag -> tag.startsWith("\""))
                .ifPresent(tag -> response.with("ETag", "W/" + tag));
        return true;
    }

    static byte[] of(byte[] body) {
        ByteArrayOutputStream packed = new ByteArrayOutputStream(body.length / 4);
        try (OutputStream gzip = around(packed)) {
            gzip.write(body);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return packed.toByteArray();
    }

    static OutputStream around(OutputStream body) throws IOException {
        return new Quick(body);
    }

    private static boolean isTextual(String type) {
        return type.startsWith(MediaType.JSON) || TEXTUAL.matcher(type).lookingAt();
    }

    private static final class Quick extends GZIPOutputStream {
        Quick(OutputStream body) throws IOException {
            super(body, BUFFER_BYTES);
            def.setLevel(Deflater.BEST_SPEED);
        }
    }
}
