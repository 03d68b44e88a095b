package dev.basil.schema.catalog;

import org.jspecify.annotations.Nullable;

/**
 * A PostgreSQL function that renders rows as a media type.
 *
 * @param function an aggregate over the rows or, if {@code perFeature}, a function that turns each into a GeoJSON
 *     feature
 * @param rowOf the relation whose rows the function takes, or null if it takes those of any relation
 */
public record MediaHandler(
        String mediaType, QualifiedName function, @Nullable QualifiedName rowOf, DataType returns, boolean perFeature) {
    public static final String ANY = "*/*";
}
