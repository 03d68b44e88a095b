package dev.basil.schema.catalog;

import java.util.List;

/**
 * A constraint by which {@code columns} of {@code table} refer to a row of {@code target}.
 *
 * @param onDelete the action in SQL, such as {@code CASCADE}, or empty if the deletion is refused
 */
public record ForeignKey(
        String name,
        QualifiedName table,
        List<String> columns,
        QualifiedName target,
        List<String> targetColumns,
        String onDelete) {}
