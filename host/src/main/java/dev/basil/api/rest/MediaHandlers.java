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

/** The media types that a schema's own functions render. */
final class MediaHandlers {
    private MediaHandlers() {}

    /** The handler for rows of the relation, unless the client would rather have a format that is built in. */
    static @Nullable MediaHandler choose(RestRequest exchange, @Nullable QualifiedName relation) {
        boolean wholeRows = exchange.param("select")
                .map(select -> select.value().equals("*"))
                .orElse(true);
        List<MediaHandler> fitting = exchange.call().model().catalog().mediaHandlers().stream()
                .filter(handler -> handler.perFeature()
                        || exchange.service()
                                .viewer()
                                .searchPath()
                                .contains(handler.function().schema()))
                .filter(handler ->
                        handler.rowOf() == null || (wholeRows && handler.rowOf().equals(relation)))
                .sorted(Comparator.comparing((MediaHandler handler) -> handler.rowOf() == null)
                        .thenComparing(handler -> !handler.mediaType().equals(MediaHandler.ANY)))
                .toList();
        if (fitting.isEmpty()) {
            return null;
        }
        for (MediaType accepted :
                MediaType.choices(exchange.request().header("Accept").orElse(MediaHandler.ANY))) {
            Optional<MediaHandler> chosen = fitting.stream()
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
