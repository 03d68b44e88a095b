package dev.basil.api.rest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.basil.engine.read.Page;
import dev.basil.schema.catalog.DataType;
import dev.basil.schema.catalog.Literals;
import dev.basil.schema.catalog.MediaHandler;
import dev.basil.schema.catalog.QualifiedName;
import dev.basil.web.http.MediaType;
import dev.basil.web.http.Response;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Chooses and applies media type handlers, which are database functions that render rows in a custom media type. */
final class MediaHandlers {
    private MediaHandlers() {}

    /** Returns the handler for the relation's rows, or null if none matches or the client prefers a built-in format. */
    static @Nullable MediaHandler choose(RestRequest restRequest, @Nullable QualifiedName relation) {
        boolean wholeRows = restRequest
                .param("select")
                .map(select -> select.value().equals("*"))
                .orElse(true);
        List<MediaHandler> candidates = restRequest.call().model().catalog().mediaHandlers().stream()
                .filter(handler -> handler.perFeature()
                        || restRequest
                                .service()
                                .viewer()
                                .searchPath()
                                .contains(handler.function().schema()))
                .filter(handler ->
                        handler.rowOf() == null || (wholeRows && handler.rowOf().equals(relation)))
                .sorted(Comparator.comparing((MediaHandler handler) -> handler.rowOf() == null)
                        .thenComparing(handler -> !handler.mediaType().equals(MediaHandler.ANY)))
                .toList();
        if (candidates.isEmpty()) {
            return null;
        }
        for (MediaType accepted :
                MediaType.choices(restRequest.request().header("Accept").orElse(MediaHandler.ANY))) {
            Optional<MediaHandler> chosen = candidates.stream()
                    .filter(handler -> !accepted.name().startsWith("application/vnd.pgrst.")
                            && (accepted.name().equalsIgnoreCase(handler.mediaType())
                                    || (handler.rowOf() != null
                                            && handler.mediaType().equals(MediaHandler.ANY))))
                    .findFirst();
            if (accepted.quality() > 0 && (chosen.isPresent() || Format.of(accepted) != null)) {
                return chosen.orElse(null);
            }
        }
        return null;
    }

    static Response render(MediaHandler handler, Page page) {
        String text = requireNonNull(page.rendered());
        return Response.of(
                200,
                contentType(handler.mediaType()),
                handler.returns().is(DataType.Kind.BYTES) ? Literals.bytes(text) : text.getBytes(UTF_8));
    }

    static String contentType(String mediaType) {
        if (mediaType.equals(MediaHandler.ANY)) {
            return "application/octet-stream";
        }
        return mediaType.matches("text/(plain|xml|csv)|application/(.*\\+)?json")
                ? mediaType + "; charset=utf-8"
                : mediaType;
    }
}
