package dev.basil.web.http;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import dev.basil.query.parser.Param;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.text.Decoding;
import io.undertow.connector.ByteBufferPool;
import io.undertow.server.DefaultByteBufferPool;
import io.undertow.util.HeaderMap;
import io.undertow.util.Headers;
import io.undertow.util.MultipartParser;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The parts of a {@code multipart/form-data} body. */
public final class Multipart implements MultipartParser.PartHandler {
    private static final int MAX_PARTS = 1_000;
    private static final ByteBufferPool BUFFERS = new DefaultByteBufferPool(false, 8 * 1024);

    private final List<Part> parts = new ArrayList<>();

    private record Part(MediaType disposition, String type, ByteArrayOutputStream content) implements Body.Upload {
        @Override
        public String field() {
            return disposition.parameters().getOrDefault("name", "");
        }

        /** Returns only the last segment of the file name, so that it can never point into another folder. */
        @Override
        public String name() {
            String name = disposition.parameters().getOrDefault("filename", "");
            return name.substring(Math.max(name.lastIndexOf('/'), name.lastIndexOf('\\')) + 1);
        }

        @Override
        public byte[] bytes() {
            return content.toByteArray();
        }

        boolean isFile() {
            return disposition.parameters().containsKey("filename");
        }
    }

    /** A field, or a file if it has a file name. */
    @SuppressWarnings("ArrayRecordComponent") // Entries are never compared.
    public record Entry(String name, @Nullable String filename, String type, byte[] content) {}

    private Multipart() {}

    /** Returns the fields and files of a body, in the order in which they were sent. */
    public static List<Entry> entries(byte[] body, String contentType) {
        return parse(body, MediaType.parse(contentType)).parts.stream()
                .map(part -> new Entry(part.field(), part.isFile() ? part.name() : null, part.type(), part.bytes()))
                .toList();
    }

    static Multipart parse(byte[] body, MediaType type) {
        String boundary = type.parameters().getOrDefault("boundary", "");
        if (boundary.isEmpty()) {
            throw ErrorCode.INVALID_BODY.failure("The multipart Content-Type names no boundary");
        }
        Multipart multipart = new Multipart();
        MultipartParser.ParseState parser =
                MultipartParser.beginParse(BUFFERS, multipart, boundary.getBytes(ISO_8859_1), UTF_8.name());
        try {
            parser.parse(ByteBuffer.wrap(body));
        } catch (IOException | IllegalArgumentException | IllegalStateException e) {
            throw ErrorCode.INVALID_BODY.failure("The multipart body is malformed");
        }
        if (!parser.isComplete()) {
            throw ErrorCode.INVALID_BODY.failure("The multipart body ends before its closing boundary");
        }
        return multipart;
    }

    List<Param> fields() {
        return parts.stream()
                .filter(part -> !part.isFile())
                .map(part -> new Param(
                        part.field(),
                        Decoding.text(part.bytes(), MediaType.parse(part.type()).charset())))
                .toList();
    }

    /** Returns the uploads, without the nameless, empty part that a browser sends for an unused file input. */
    List<? extends Body.Upload> files() {
        return parts.stream()
                .filter(part -> part.isFile()
                        && !(part.name().isEmpty() && part.content().size() == 0))
                .toList();
    }

    @Override
    public void beginPart(HeaderMap headers) {
        if (parts.size() == MAX_PARTS) {
            throw ErrorCode.LIMIT_EXCEEDED.failure("The form is past the limit of " + MAX_PARTS + " parts");
        }
        parts.add(new Part(
                MediaType.parse(requireNonNullElse(headers.getFirst(Headers.CONTENT_DISPOSITION), "")),
                requireNonNullElse(headers.getFirst(Headers.CONTENT_TYPE), "application/octet-stream"),
                new ByteArrayOutputStream()));
    }

    @Override
    public void data(ByteBuffer buffer) {
        byte[] chunk = new byte[buffer.remaining()];
        buffer.get(chunk);
        parts.get(parts.size() - 1).content().writeBytes(chunk);
    }

    @Override
    public void endPart() {}
}
