package dev.basil.web.route;

import static java.util.Objects.requireNonNullElse;

import com.fasterxml.jackson.databind.JsonNode;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Json;
import dev.basil.util.text.Secrets;
import dev.basil.web.http.Request;
import dev.basil.web.http.Response;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Evaluates a request's {@code If-Match} and {@code If-None-Match} headers, and sets its response's ETag. */
public record Preconditions(Request request) {
    private static final int VERSION_LENGTH = 24;

    /** Returns a short digest of the bytes, for use as their version. */
    public static String digest(byte[] bytes) {
        return Secrets.digest(bytes).substring(0, VERSION_LENGTH);
    }

    /** Returns a JSON response whose ETag is derived from a digest of the document. */
    public Response tagged(int status, JsonNode document) {
        return tag(Response.json(status, document), versionOf(document));
    }

    /**
     * Checks the preconditions against the stored document, if there is one. The caller must have locked out other
     * writers.
     *
     * @param noun what the document is, for the message
     * @throws Failure 412 if a precondition does not hold
     */
    public void checkDocument(String noun, Optional<? extends JsonNode> stored) {
        check(noun, stored.map(Preconditions::versionOf));
    }

    public boolean arePresent() {
        return request.header("If-Match").isPresent()
                || request.header("If-None-Match").isPresent();
    }

    /**
     * Adds the ETag, or returns a 304 if the request is a read and the client already has that tag. If {@code known} is
     * null, the digest of the body is used as the version.
     */
    public Response tag(Response response, @Nullable String known) {
        String body = digest(response.body());
        String version = requireNonNullElse(known, body);
        String tag = '"' + (body.equals(version) ? version : version + "-" + body) + '"';
        boolean seen = request.onlyReads()
                && arePresent()
                && tagsIn("If-None-Match").anyMatch(given -> given.equals(tag) || given.equals("*"));
        return (seen ? Response.empty(304) : response).with("ETag", tag);
    }

    /** Like {@link #checkDocument}, but takes the stored document's version. */
    public void check(String noun, Optional<String> version) {
        Predicate<String> matches = given -> version.filter(known -> given.equals("*")
                        || given.replace("\"", "").replaceFirst("-.*", "").equals(known))
                .isPresent();
        if (request.header("If-Match").isPresent() && tagsIn("If-Match").noneMatch(matches)) {
            throw ErrorCode.STALE
                    .failure("The " + noun + " has changed since it was read")
                    .withHint("Read it again, and send its new ETag in If-Match.");
        }
        if (tagsIn("If-None-Match").anyMatch(matches)) {
            throw ErrorCode.STALE.failure("The " + noun + " exists in a version that If-None-Match names");
        }
    }

    private static String versionOf(JsonNode document) {
        // The document is stored as text, and a number such as 1e2 may be spelled differently once it is read back.
        return digest(Json.bytes(Json.parse(document.toString())));
    }

    /** Returns a header's tags without {@code W/}. A compressing proxy weakens a tag, but its version still holds. */
    private Stream<String> tagsIn(String header) {
        return request.header(header).stream()
                .flatMap(tags -> Stream.of(tags.split(",")))
                .map(tag -> tag.strip().replaceFirst("^W/", ""));
    }
}
