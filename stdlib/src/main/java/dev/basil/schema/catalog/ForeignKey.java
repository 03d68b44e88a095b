package dev.basil.schema.catalog;

import java.util.List;

/**
 * A constraint by which {@code columns} of {@code table} name a row of {@code target}.
 *
 * @param onDelete as SQL spells it, such as {@code CASCADE}; empty when the deletion is refused
 */
public record ForeignKey(
        String name,
        QualifiedName table,
        List<String> columns,
        QualifiedName target,
        List<String> targetColumns,
        String onDelete) {}
