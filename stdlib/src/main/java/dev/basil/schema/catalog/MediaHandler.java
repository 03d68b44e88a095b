package dev.basil.schema.catalog;

import org.jspecify.annotations.Nullable;

/**
 * A PostgreSQL function that renders rows as a media type.
 *
 * @param function an aggregate of the rows or, when {@code perFeature}, what makes a GeoJSON feature of each
 * @param rowOf the relation whose whole rows it takes; null when it takes any
 */
public record MediaHandler(
        String mediaType, QualifiedName function, @Nullable QualifiedName rowOf, DataType returns, boolean perFeature) {
    public static final String ANY = "*/*";
}
