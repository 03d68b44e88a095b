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

/** A request's {@code If-Match} and {@code If-None-Match}, and the ETag of its answer. */
public record Preconditions(Request request) {
    private static final int DIGITS = 24;

    /** The version of some bytes. */
    public static String digest(byte[] bytes) {
        return Secrets.digest(bytes).substring(0, DIGITS);
    }

    /** Answers with a document whose version is a digest of itself. */
    public Response tagged(int status, JsonNode document) {
        return tag(Response.json(status, document), versionOf(document));
    }

    /**
     * Compares the stored document, if there is one, with what the client last saw. Other writers must be locked out.
     *
     * @param noun what the document is, for the message
     * @throws Failure 412 if a precondition does not hold
     */
    public void checkDocument(String noun, Optional<? extends JsonNode> stored) {
        check(noun, stored.map(Preconditions::versionOf));
    }

    public boolean areAsked() {
        return request.header("If-Match").isPresent()
                || request.header("If-None-Match").isPresent();
    }

    /** Adds the ETag, and answers a read with 304 if the client has that already. With no version, the body's digest is it. */
    public Response tag(Response response, @Nullable String known) {
        String body = digest(response.body());
        String version = requireNonNullElse(known, body);
        String tag = '"' + (body.equals(version) ? version : version + "-" + body) + '"';
        boolean seen = request.onlyReads()
                && areAsked()
                && listed("If-None-Match").anyMatch(given -> given.equals(tag) || given.equals("*"));
        return (seen ? Response.empty(304) : response).with("ETag", tag);
    }

    /** As {@link #checkDocument}, given the version of what is stored. */
    public void check(String noun, Optional<String> version) {
        Predicate<String> matches = given -> version.filter(known -> given.equals("*")
                        || given.replace("\"", "").replaceFirst("-.*", "").equals(known))
                .isPresent();
        if (request.header("If-Match").isPresent() && listed("If-Match").noneMatch(matches)) {
            throw ErrorCode.STALE
                    .failure("The " + noun + " has changed since it was read")
                    .withHint("Read it again, and send its new ETag in If-Match.");
        }
        if (listed("If-None-Match").anyMatch(matches)) {
            throw ErrorCode.STALE.failure("The " + noun + " exists in a version that If-None-Match names");
        }
    }

    private static String versionOf(JsonNode document) {
        // The document is stored as text, and a number such as 1e2 may be spelled differently once it is read back.
        return digest(Json.bytes(Json.parse(document.toString())));
    }

    /** A proxy that compresses a response makes its tag weak, and the version in it still holds. */
    private Stream<String> listed(String header) {
        return request.header(header).stream()
                .flatMap(tags -> Stream.of(tags.split(",")))
                .map(tag -> tag.strip().replaceFirst("^W/", ""));
    }
}
