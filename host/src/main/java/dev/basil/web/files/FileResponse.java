package dev.basil.web.files;

import dev.basil.util.error.ErrorCode;
import dev.basil.web.http.FileTypes;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.BasicFileAttributes;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Builds the response for one file: all of it, the requested byte range, or a precompressed copy.
 *
 * @param find looks up another file in the same static folder by name
 */
record FileResponse(Request request, String name, Path file, Function<String, Optional<Path>> find) {
    /** A file up to this size is read into memory, which lets the response be compressed. */
    private static final int MAX_BUFFERED_BYTES = 1 << 20;

    private static final Pattern RANGE = Pattern.compile("bytes=(?=.*\\d)(\\d{0,18})-(\\d{0,18})");
    private static final DateTimeFormatter HTTP_DATE = DateTimeFormatter.ofPattern(
                    "EEE, dd MMM yyyy HH:mm:ss 'GMT'", Locale.ENGLISH)
            .withZone(ZoneOffset.UTC);
    private static final List<Map.Entry<String, String>> PRECOMPRESSED_SUFFIXES =
            List.of(Map.entry("br", ".br"), Map.entry("gzip", ".gz"));

    Response response(String cacheControl) {
        try {
            for (Map.Entry<String, String> copy : PRECOMPRESSED_SUFFIXES) {
                Path compressed = request.header("Range").isEmpty() && request.lists("Accept-Encoding", copy.getKey())
                        ? find.apply(name + copy.getValue()).orElse(null)
                        : null;
                if (compressed != null
                        && !Files.getLastModifiedTime(compressed)
                                .toInstant()
                                .plusSeconds(2)
                                .isBefore(Files.getLastModifiedTime(file).toInstant())) {
                    return conditional(compressed)
                            .with("Content-Encoding", copy.getKey())
                            .varying("Accept-Encoding")
                            .with("Cache-Control", cacheControl);
                }
            }
            return conditional(file).with("Cache-Control", cacheControl);
        } catch (IOException e) {
            throw ErrorCode.NOT_FOUND.failure("Nothing is served at " + request.path());
        }
    }

    private Response conditional(Path sent) throws IOException {
        BasicFileAttributes attributes = Files.readAttributes(sent, BasicFileAttributes.class);
        String tag = '"' + Long.toHexString(attributes.lastModifiedTime().to(TimeUnit.MICROSECONDS)) + "-"
                + Long.toHexString(attributes.size()) + '"';
        String modified = HTTP_DATE.format(attributes.lastModifiedTime().toInstant());
        boolean notModified = request.header("If-None-Match")
                .map(tags -> tags.contains(tag) || tags.equals("*"))
                .orElseGet(() -> request.header("If-Modified-Since").equals(Optional.of(modified)));
        Optional<Matcher> range = request.header("Range")
                .filter(any -> request.header("If-Range")
                        .map(version -> version.equals(tag) || version.equals(modified))
                        .orElse(true))
                .map(RANGE::matcher)
                .filter(Matcher::matches);
        Response response = notModified
                ? Response.empty(304)
                : range.isPresent()
                        ? rangeResponse(range.get(), attributes.size())
                        : fullResponse(sent, attributes.size());
        return response.with("ETag", tag).with("Last-Modified", modified).with("Accept-Ranges", "bytes");
    }

    private Response fullResponse(Path sent, long size) throws IOException {
        String type = FileTypes.of(name);
        return size <= MAX_BUFFERED_BYTES
                ? Response.of(200, type, Files.readAllBytes(sent))
                : Response.file(type, sent, 0, size);
    }

    private Response rangeResponse(Matcher range, long size) {
        boolean suffix = range.group(1).isEmpty();
        long first = suffix ? Math.max(0, size - Long.parseLong(range.group(2))) : Long.parseLong(range.group(1));
        long last = suffix || range.group(2).isEmpty() ? size - 1 : Math.min(size - 1, Long.parseLong(range.group(2)));
        return first > last
                ? Response.empty(416).with("Content-Range", "bytes */" + size)
                : Response.file(FileTypes.of(name), file, first, last - first + 1)
                        .withStatus(206)
                        .with("Content-Range", "bytes " + first + "-" + last + "/" + size);
    }
}
