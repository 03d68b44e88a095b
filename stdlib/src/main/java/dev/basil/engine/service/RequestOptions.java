package dev.basil.engine.service;

import java.util.Map;
import java.util.function.Supplier;

/**
 * A request's options for its transactions.
 *
 * @param rollBack whether to roll back the request's writes once their result has been produced
 * @param sqlSettings supplies the {@code request.*} settings that describe the request to SQL, if it runs under a
 *     database role
 */
public record RequestOptions(boolean rollBack, Supplier<Map<String, String>> sqlSettings) {
    public static final RequestOptions NONE = new RequestOptions(false, Map::of);
}
