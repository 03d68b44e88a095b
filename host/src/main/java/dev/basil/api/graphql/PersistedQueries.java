package dev.basil.api.graphql;

import com.fasterxml.jackson.databind.JsonNode;
import com.github.benmanes.caffeine.cache.Cache;
import com.github.benmanes.caffeine.cache.Caffeine;
import dev.basil.util.error.ErrorCode;
import dev.basil.util.error.Failure;
import dev.basil.util.text.Decoding;
import dev.basil.util.text.Secrets;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Queries that a client names and need not send: those in the site's folder, and those that clients have sent with their hash. */
final class PersistedQueries {
    private static final int REMEMBERED_CHARACTERS = 8 << 20;

    private final Map<String, String> fromFiles = new HashMap<>();
    private final Cache<String, String> remembered = Caffeine.newBuilder()
            .maximumWeight(REMEMBERED_CHARACTERS)
            .weigher((String hash, String query) -> hash.length() + query.length())
            .build();

    /** Each file is known by its name without the extension, and by the SHA-256 of its text. */
    PersistedQueries(@Nullable Path folder) {
        try (Stream<Path> files = folder == null ? Stream.empty() : Files.list(folder)) {
            for (Path file :
                    files.filter(entry -> entry.toString().endsWith(".graphql")).toList()) {
                String query = Decoding.file(file);
                Stream.of(
                                String.valueOf(file.getFileName()).replaceFirst("\\.graphql$", ""),
                                Secrets.digest(query),
                                Secrets.digest(query.strip()))
                        .forEach(id -> fromFiles.put(id, query));
            }
        } catch (IOException e) {
            throw ErrorCode.SITE.failure("Cannot read the queries in " + folder + ": " + e.getMessage());
        }
    }

    /**
     * The text that a request means; empty if it names one that is not known.
     *
     * @throws Failure 403 if {@code onlyFiles} and it is none of the site's own
     */
    Optional<String> textOf(JsonNode request, boolean onlyFiles) {
        String query = request.path("query").textValue();
        String hash = request.at("/extensions/persistedQuery/sha256Hash").textValue();
        String id = hash != null
                ? hash
                : request.path("documentId").asText(request.path("id").textValue());
        if (query == null) {
            if (id == null) {
                throw ErrorCode.BAD_REQUEST.failure("Send a query, or the id of a persisted one");
            }
            return Optional.ofNullable(fromFiles.getOrDefault(id, onlyFiles ? null : remembered.getIfPresent(id)));
        }
        if (onlyFiles && !fromFiles.containsKey(Secrets.digest(query.strip()))) {
            throw ErrorCode.FORBIDDEN.failure("Only persisted queries may be run (graphql.only_persisted)");
        }
        if (hash != null) {
            if (!hash.equals(Secrets.digest(query))) {
                throw ErrorCode.BAD_REQUEST.failure("sha256Hash is not the hash of the query");
            }
            remembered.put(hash, query);
        }
        return Optional.of(query);
    }
}
