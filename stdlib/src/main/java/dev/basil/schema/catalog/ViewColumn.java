package dev.basil.schema.catalog;

/** Records that a view's column is an unchanged column of another relation. */
public record ViewColumn(QualifiedName view, String column, QualifiedName source, String sourceColumn) {}
