package dev.basil.schema.catalog;

import dev.basil.util.text.Json;
import dev.basil.util.text.Secrets;
import java.util.List;

/**
 * A table's index for text search. Its name is derived from everything that it is built on, so an index that has the expected
 * name is up to date, and any other is obsolete.
 *
 * @param key the table's primary key
 * @param columns the indexed columns, in alphabetical order
 */
public record SearchIndex(String table, List<String> key, List<String> columns) {
    public static final String PREFIX = "_basil_search_";

    /** The language whose word endings and stop words a search ignores. */
    public static final String LANGUAGE = "english";

    private static final int MAX_TABLE_NAME_LENGTH = 30;
    private static final int DIGEST_LENGTH = 8;

    public SearchIndex {
        columns = columns.stream().sorted().toList();
    }

    /** Returns the names of the text indexes that the database has for the table. */
    public static List<String> namesOn(Relation table) {
        return table.indexes().stream()
                .filter(Relation.Index::isForSearch)
                .map(Relation.Index::name)
                .toList();
    }

    public String name() {
        String readable = table.replaceAll("\\W", "");
        String digest = Secrets.digest(
                Json.MAPPER.valueToTree(List.of(table, key, columns)).toString());
        return PREFIX + readable.substring(0, Math.min(readable.length(), MAX_TABLE_NAME_LENGTH)) + "_"
                + digest.substring(0, DIGEST_LENGTH);
    }

    public String describe() {
        return "the search index on " + table + " (" + String.join(", ", columns) + ")";
    }
}
