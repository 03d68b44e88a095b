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

/**
 * Holds the queries that a client can run by id without sending their text: the files in the site's folder, and queries
 * that clients sent earlier with their hash.
 */
final class PersistedQueries {
    private static final int MAX_CACHED_CHARACTERS = 8 << 20;

    private final Map<String, String> fromFiles = new HashMap<>();
    private final Cache<String, String> fromClients = Caffeine.newBuilder()
            .maximumWeight(MAX_CACHED_CHARACTERS)
            .weigher((String hash, String query) -> hash.length() + query.length())
            .build();

    /** Loads the folder's files. A file's ids are its name without the extension and the SHA-256 of its text. */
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
     * Returns the text of the request's query, or empty if the request names an unknown id.
     *
     * @throws Failure 403 if {@code onlyFiles} is set and the request sends a query that is not one of the site's files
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
            return Optional.ofNullable(fromFiles.getOrDefault(id, onlyFiles ? null : fromClients.getIfPresent(id)));
        }
        if (onlyFiles && !fromFiles.containsKey(Secrets.digest(query.strip()))) {
            throw ErrorCode.FORBIDDEN.failure("Only persisted queries may be run (graphql.only_persisted)");
        }
        if (hash != null) {
            if (!hash.equals(Secrets.digest(query))) {
                throw ErrorCode.BAD_REQUEST.failure("sha256Hash is not the hash of the query");
            }
            fromClients.put(hash, query);
        }
        return Optional.of(query);
    }
}
