package dev.basil.engine.service;

import java.util.Map;
import java.util.function.Supplier;

/**
 * What a request says about its transactions.
 *
 * @param rollBack whether its writes are to be undone once they have been answered
 * @param sqlSettings gives the {@code request.*} settings by which SQL sees the request, should it take a database role
 */
public record RequestOptions(boolean rollBack, Supplier<Map<String, String>> sqlSettings) {
    public static final RequestOptions NONE = new RequestOptions(false, Map::of);
}
