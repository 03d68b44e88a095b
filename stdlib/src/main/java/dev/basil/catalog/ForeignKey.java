package dev.basil.catalog;

import java.util.List;

/** A constraint by which {@code columns} of {@code table} name a row of {@code target}. */
public record ForeignKey(
        String name, QualifiedName table, List<String> columns, QualifiedName target, List<String> targetColumns) {}
